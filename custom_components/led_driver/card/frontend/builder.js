// Builds or edits a program, for administrators: preview, try and save.

import { explain } from "./actions.js";
import { Blink } from "./blink.js";
import { ledsOf } from "./color.js";
import { button, element, labelled } from "./dom.js";
import { namingForm } from "./naming.js";
import { Preview } from "./preview.js";
import { Steps } from "./steps.js";

export class Builder {
  node;
  #light;
  #actions;
  #editor;
  #preview = new Preview();
  #count = element("input", { type: "text", inputmode: "numeric", placeholder: "For ever" });
  #try = button("Try it", () => this.#run());
  #asSaved;
  #asked;

  /** A saved program has an `id` and a `name`. An empty `program` starts new steps. */
  constructor(light, actions, { id, name, program }, onSaved) {
    this.#light = light;
    this.#actions = actions;
    const refresh = () => this.refresh();
    this.#editor = program.period
      ? new Blink(program, refresh)
      : new Steps(light.leds.includes("red"), refresh, program.steps);
    this.#count.value = program.one_shot ? "" : (program.count ?? "");
    this.#count.addEventListener("input", refresh);
    const save = async (name, asNew) => {
      const message = { ...this.#message("save_program"), name, replaces: asNew ? undefined : id };
      if (await actions.command(message)) onSaved(name);
    };
    this.node = element(
      "div",
      { class: "stack" },
      this.#preview.node,
      this.#editor.node,
      element("div", { class: "bar" }, labelled("Repeats", this.#count), this.#try),
      namingForm("Name of the program", save, { editing: name }),
    );
  }

  close() {
    this.#asked = undefined;
    this.#preview.stop();
  }

  /** Preview the program anew. Only the answer to the last request counts. */
  async refresh() {
    const asked = (this.#asked = this.#message("preview_program"));
    try {
      const answer = await this.#actions.hass.callWS(asked);
      if (asked !== this.#asked) return;
      this.#asSaved = { brightness: answer.brightness, speed: answer.speed };
      this.#preview.play(ledsOf(this.#light), answer);
    } catch (error) {
      if (asked === this.#asked) this.#preview.refuse(explain(error));
    }
  }

  get #program() {
    return { ...this.#editor.fields, count: this.#count.value.trim() || 0 };
  }

  #message(command) {
    return { type: `led_driver/${command}`, entity_id: this.#light.entity_id, ...this.#program };
  }

  /** The action would go to full brightness, where a saved program keeps the light's. */
  #run() {
    this.#actions.call("led_driver.run_program", this.#light, {
      ...this.#program,
      ...this.#asSaved,
    });
  }
}
