// A slider that shows its value, and tells of it once it is let go.

import { element, labelled, setText } from "./dom.js";

export const PERCENT = {
  range: { min: 1, max: 100 },
  valueAt: (position) => position,
  positionOf: (value) => value,
  format: (value) => `${value} %`,
};

/** From a tenth to ten times, with the normal pace in the middle. */
export const SPEED = {
  range: { min: -20, max: 20 },
  valueAt: (position) => Number((10 ** (position / 20)).toPrecision(2)),
  positionOf: (value) => 20 * Math.log10(value),
  format: (value) => `${value} ×`,
};

export class Slider {
  node;
  #input;
  #text = element("span");
  #scale;

  constructor(name, scale, onChange) {
    this.#scale = scale;
    this.#input = element("input", { type: "range", ...scale.range });
    this.node = labelled(name, this.#input, this.#text);
    const value = () => scale.valueAt(this.#input.valueAsNumber);
    this.#input.addEventListener("input", () => this.#label(value()));
    this.#input.addEventListener("change", () => onChange(value()));
  }

  /** Show a value. Without one the slider goes to its start. */
  set value(value) {
    if (this.#input.matches(":active")) return;
    this.#input.value = value === undefined ? this.#input.min : this.#scale.positionOf(value);
    this.#label(value);
  }

  #label(value) {
    const text = value === undefined ? "Off" : this.#scale.format(value);
    setText(this.#text, text);
    this.#input.setAttribute("aria-valuetext", text);
  }
}
