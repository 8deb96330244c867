// Edits a program's steps: a swatch for each, and the fields of the chosen one.

import { hexOf } from "./color.js";
import { button, element, labelled } from "./dom.js";
import { PERCENT, Slider } from "./slider.js";
import { COLORS, Swatches, swatch } from "./swatches.js";
import { percent } from "./text.js";

const OWN_COLOR = "";
const TIME = { type: "text", inputmode: "decimal", autocomplete: "off", placeholder: "0" };
const SHARE = { ...PERCENT, range: { min: 0, max: 100 } };

let groups = 0;

export class Steps {
  #group = `steps-${groups++}`;
  #list = element("div", { class: "swatches steps", role: "radiogroup", "aria-label": "Steps" });
  #swatches = new Swatches({ ...COLORS, "The light's own colour": OWN_COLOR }, (color) =>
    this.#edit({ color }),
  );
  #percent = new Slider("Step brightness", SHARE, (percent) =>
    this.#edit({ percent, brightness: undefined }),
  );
  #fade = element("input", TIME);
  #hold = element("input", TIME);
  #earlier = button("Move left", () => this.#move(-1));
  #later = button("Move right", () => this.#move(1));
  #remove = button("Remove", () => this.#splice(1));
  #add = button("+", () => this.#insert(), { class: "action round", "aria-label": "Add a step" });
  #legend = element("legend");
  node = element(
    "div",
    { class: "stack" },
    this.#list,
    element(
      "fieldset",
      { class: "stack step" },
      this.#legend,
      this.#swatches.node,
      this.#percent.node,
      element(
        "div",
        { class: "bar" },
        labelled("Fade (s)", this.#fade),
        labelled("Hold (s)", this.#hold),
      ),
      element("div", { class: "bar even" }, this.#earlier, this.#later, this.#remove),
    ),
  );
  #steps;
  #index = 0;
  #colorful;
  #onChange;

  /** Begin with some `saved` steps, or else with an example. */
  constructor(colorful, onChange, saved) {
    // A program that was made for another light keeps its colours.
    this.#colorful = colorful || Boolean(saved?.some((step) => step.rgb_color));
    this.#onChange = onChange;
    const step = { color: OWN_COLOR, percent: 100, fade: "0.5", hold: "0.5" };
    const first = colorful ? [{ color: COLORS.Red }, { color: COLORS.Blue }] : [{}, { percent: 0 }];
    this.#steps = saved?.map(editable) ?? first.map((changes) => ({ ...step, ...changes }));
    this.#swatches.node.hidden = !this.#colorful;
    this.#fade.addEventListener("input", () => this.#edit({ fade: this.#fade.value }));
    this.#hold.addEventListener("input", () => this.#edit({ hold: this.#hold.value }));
    this.#list.addEventListener("change", ({ target }) => {
      this.#choose([...this.#list.children].indexOf(target));
    });
    this.#list.append(this.#add);
    this.#drawList();
    this.#choose(0);
  }

  /** Return the steps as `run_program` takes them. The integration reads the times. */
  get fields() {
    const steps = this.#steps.map(({ color, percent, brightness, fade, hold }) => ({
      ...(color && { rgb_color: color }),
      brightness: brightness ?? `${percent} %`,
      fade: fade.trim() || 0,
      hold: hold.trim() || 0,
    }));
    return { steps };
  }

  #choose(index) {
    this.#index = index;
    const { color, percent, fade, hold } = this.#steps[index];
    this.#list.children[index].checked = true;
    this.#legend.textContent = `Step ${index + 1} of ${this.#steps.length}`;
    this.#swatches.value = color;
    this.#percent.value = percent;
    this.#fade.value = fade;
    this.#hold.value = hold;
    this.#earlier.disabled = index === 0;
    this.#later.disabled = index === this.#steps.length - 1;
    this.#remove.disabled = this.#steps.length === 1;
  }

  #edit(changes) {
    Object.assign(this.#steps[this.#index], changes);
    this.#drawList();
    this.#onChange();
  }

  #insert() {
    const copy = { ...this.#steps[this.#index++] };
    this.#splice(0, copy);
  }

  #move(by) {
    const [step] = this.#steps.splice(this.#index, 1);
    this.#index += by;
    this.#splice(0, step);
  }

  #splice(removed, ...added) {
    this.#steps.splice(this.#index, removed, ...added);
    this.#drawList();
    this.#choose(Math.min(this.#index, this.#steps.length - 1));
    // A button that has just been disabled would drop the focus.
    if (this.node.querySelector(":focus:disabled")) this.#list.children[this.#index].focus();
    this.#onChange();
  }

  #drawList() {
    const radios = this.#steps.map(({ color, percent }, index) => {
      const radio = swatch(this.#group, `Step ${index + 1}`, this.#colorful ? color : COLORS.White);
      radio.style.setProperty("--shade", 1 - percent / 100);
      radio.checked = index === this.#index;
      return radio;
    });
    for (const old of this.#list.querySelectorAll("input")) old.remove();
    this.#add.before(...radios);
  }
}

/** Return a saved step for editing. Its exact `brightness` stays until the slider is moved. */
function editable({ rgb_color, brightness, fade, hold }) {
  return {
    color: rgb_color ? hexOf(rgb_color) : OWN_COLOR,
    percent: brightness && percent(brightness),
    brightness,
    fade: String(fade),
    hold: String(hold),
  };
}
