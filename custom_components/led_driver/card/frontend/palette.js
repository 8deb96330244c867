// Chooses a named palette, or edits the user's own colours.

import { hexOf } from "./color.js";
import { button, element, labelled, setOptions } from "./dom.js";
import { COLORS } from "./swatches.js";

const OWN = "own";
const MOST_COLORS = 16;

export class Palette {
  #select = element("select");
  #sample = element("span", { class: "sample" });
  #inputs = element("span", { style: "display: contents" });
  #add = button("+", () => this.#change([...this.#colors, COLORS.White]), {
    class: "action round",
    "aria-label": "Add a colour",
  });
  #remove = button("−", () => this.#change(this.#colors.slice(0, -1)), {
    class: "action round",
    "aria-label": "Remove the last colour",
  });
  node = labelled("Palette", this.#select, this.#sample);
  editor = element(
    "div",
    { class: "swatches", role: "group", "aria-label": "Own colours" },
    this.#inputs,
    this.#add,
    this.#remove,
  );
  #colors = [];
  #onChange;

  /** `onChange` gets a name, or a list of colours. */
  constructor(onChange) {
    this.#onChange = onChange;
    this.#select.addEventListener("change", () => {
      const start = this.#colors.length ? this.#colors : [COLORS.Red, COLORS.Blue];
      onChange(this.#select.value === OWN ? start : this.#select.value);
    });
    this.#inputs.addEventListener("change", () =>
      this.#change([...this.#inputs.children].map((input) => input.value)),
    );
  }

  show(palette, named, nameOf, enabled) {
    const own = Array.isArray(palette);
    const options = ["default", ...Object.keys(named)].map((name) => [name, nameOf(name)]);
    setOptions(this.#select, [...options, [OWN, "Own colours"]], own ? OWN : palette);
    this.#select.disabled = !enabled;
    this.#colors = (own ? palette : (named[palette] ?? [])).map(hexOf);
    const stops = this.#colors.length === 1 ? [this.#colors, this.#colors] : this.#colors;
    this.#sample.style.background = stops[0] ? `linear-gradient(90deg, ${stops})` : "";
    this.editor.hidden = this.node.hidden || !(own && enabled);
    if (own) this.#edit();
  }

  /** Show new colours at once, so that the next click builds on them. */
  #change(colors) {
    this.#colors = colors;
    this.#edit();
    this.#onChange(colors);
  }

  /** Keep the inputs that are there: one of them may have its picker open. */
  #edit() {
    const inputs = this.#inputs.children;
    while (inputs.length > this.#colors.length) this.#inputs.lastChild.remove();
    while (inputs.length < this.#colors.length) {
      const label = `Colour ${inputs.length + 1}`;
      this.#inputs.append(
        element("input", { type: "color", class: "swatch", "aria-label": label }),
      );
    }
    this.#colors.forEach((color, index) => (inputs[index].value = color));
    this.#add.disabled = inputs.length >= MOST_COLORS;
    this.#remove.disabled = inputs.length <= 1;
  }
}
