// Chooses what the builder opens: a new program of either kind, or a saved one.

import { explain } from "./actions.js";
import { NEW_BLINK } from "./blink.js";
import { Builder } from "./builder.js";
import { element, labelled, setOptions } from "./dom.js";

const KINDS = [
  { id: "steps", label: "Steps", draft: { program: {} } },
  { id: "blink", label: "Blink", draft: { program: NEW_BLINK } },
];

export class ProgramChooser {
  node = element("div", { class: "tool", role: "group", "aria-label": "Program builder" });
  #select = element("select");
  #light;
  #actions;
  #onSaved;
  #builder;
  #isClosed = false;

  /** `onSaved` gets the name of the program, once it has been saved. */
  constructor(light, actions, onSaved) {
    this.#light = light;
    this.#actions = actions;
    this.#onSaved = onSaved;
  }

  /** Start a new program. */
  offerNew() {
    this.#offer("Kind of program", KINDS);
  }

  /** Open a saved program: the one that the light runs, or else the first. */
  async offerSaved() {
    const { entity_id } = this.#light;
    let programs;
    try {
      const request = { type: "led_driver/list_programs", entity_id };
      ({ programs } = await this.#actions.hass.callWS(request));
    } catch (error) {
      this.node.append(element("p", { class: "status problem", role: "alert" }, explain(error)));
      return;
    }
    if (this.#isClosed) return;
    if (!programs.length) {
      const text = "No program is saved yet. Make one with New program.";
      this.node.append(element("p", { class: "hint" }, text));
      return;
    }
    const effect = this.#actions.hass.states[entity_id]?.attributes.effect;
    const choices = programs.map((saved) => ({ id: saved.id, label: saved.name, draft: saved }));
    this.#offer("Saved program", choices, programs.find(({ name }) => name === effect)?.id);
  }

  /** Draw the preview again, because the light has changed. */
  refresh() {
    this.#builder?.refresh();
  }

  close() {
    this.#isClosed = true;
    this.#builder?.close();
  }

  #offer(label, choices, chosenId) {
    // Each choice keeps its builder, so that a look at another one loses no edits.
    const builders = new Map();
    const open = () => {
      const { id, draft } = choices[this.#select.selectedIndex];
      this.#builder?.close();
      this.#builder?.node.remove();
      if (!builders.has(id)) {
        builders.set(id, new Builder(this.#light, this.#actions, draft, this.#onSaved));
      }
      this.#builder = builders.get(id);
      this.node.append(this.#builder.node);
      this.#builder.refresh();
    };
    const options = choices.map((choice) => [choice.id, choice.label]);
    setOptions(this.#select, options, chosenId);
    this.#select.addEventListener("change", open);
    this.node.append(labelled(label, this.#select));
    open();
  }
}
