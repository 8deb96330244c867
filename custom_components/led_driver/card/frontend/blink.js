// Edits a blink: one flash in each period, in the light's own colour.

import { element, labelled, setOptions } from "./dom.js";

/** The label of each time, and what the integration assumes if it is left empty. */
const TIMES = {
  period: ["Period (s)", "Automatic"],
  on_time: ["On time (s)", "Half the period"],
  rise: ["Fade in (s)", "0"],
  fall: ["Fade out (s)", "0"],
  phase: ["Delay (s)", "0"],
};
const CURVES = [
  ["s_curve", "S curve"],
  ["linear", "Linear"],
];

export const NEW_BLINK = { period: 1, on_time: 0.5 };

export class Blink {
  node;
  #times = {};
  #curve = element("select");
  #oneShot = element("input", { type: "checkbox", role: "switch" });

  /** `blink` has the fields of `run_program`. `onChange` is called after every edit. */
  constructor(blink, onChange) {
    const fields = Object.entries(TIMES).map(([name, [label, placeholder]]) => {
      const input = element("input", {
        type: "text",
        inputmode: "decimal",
        autocomplete: "off",
        placeholder,
      });
      input.value = blink[name] ?? "";
      this.#times[name] = input;
      return labelled(label, input);
    });
    setOptions(this.#curve, CURVES, blink.curve);
    this.#oneShot.checked = Boolean(blink.one_shot);
    this.node = element(
      "div",
      { class: "blink" },
      ...fields,
      labelled("Fade shape", this.#curve),
      element("p", { class: "hint" }, "The on time includes the fade in."),
      element("label", { class: "toggle" }, "Flash only once", this.#oneShot),
    );
    this.node.addEventListener("input", onChange);
  }

  /** Return the fields of `run_program`. The times are sent as they were typed. */
  get fields() {
    const times = Object.entries(this.#times)
      .map(([name, input]) => [name, input.value.trim()])
      .filter(([, text]) => text);
    return {
      ...Object.fromEntries(times),
      curve: this.#curve.value,
      one_shot: this.#oneShot.checked,
    };
  }
}
