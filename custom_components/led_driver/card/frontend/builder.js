// Builds a program from steps, for administrators: preview, try and save.

import { explain } from "./actions.js";
import { button, element, labelled } from "./dom.js";
import { namingForm } from "./naming.js";
import { Preview } from "./preview.js";
import { Steps } from "./steps.js";

export class Builder {
  node;
  #light;
  #actions;
  #steps;
  #preview = new Preview();
  #count = element("input", { type: "text", inputmode: "numeric", placeholder: "For ever" });
  #try = button("Try it", () => this.#run());
  #asSaved;
  #asked;

  constructor(light, actions, onSaved) {
    this.#light = light;
    this.#actions = actions;
    this.#steps = new Steps(light.leds.includes("red"), () => this.refresh());
    this.#count.addEventListener("input", () => this.refresh());
    this.node = element(
      "div",
      { class: "tool", role: "group", "aria-label": "Program builder" },
      this.#preview.node,
      this.#steps.node,
      element("div", { class: "bar" }, labelled("Count", this.#count), this.#try),
      namingForm("Name of the program", async (name) => {
        if (await actions.command({ ...this.#message("save_program"), name })) onSaved(name);
      }),
    );
    this.refresh();
  }

  close() {
    this.#asked = undefined;
    this.#preview.stop();
  }

  /** Preview the steps anew. Only the answer to the last request counts. */
  async refresh() {
    const asked = (this.#asked = this.#message("preview_program"));
    try {
      const answer = await this.#actions.hass.callWS(asked);
      if (asked !== this.#asked) return;
      this.#asSaved = { brightness: answer.brightness, speed: answer.speed };
      this.#preview.play(this.#light.leds, answer);
    } catch (error) {
      if (asked === this.#asked) this.#preview.refuse(explain(error));
    }
  }

  get #program() {
    return { steps: this.#steps.value, count: this.#count.value.trim() || 0 };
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
