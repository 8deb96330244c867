// Chooses one colour: a swatch, or any other.

import { element } from "./dom.js";

export const COLORS = {
  Red: "#ff0000",
  Orange: "#ff8000",
  Yellow: "#ffe000",
  Green: "#00ff00",
  Cyan: "#00ffff",
  Blue: "#0000ff",
  Purple: "#9000ff",
  Pink: "#ff00a0",
  White: "#ffffff",
  Off: "#000000",
};
export const LEVELS = { Full: "#ffffff", Half: "#808080", Dim: "#404040", Off: "#000000" };

let groups = 0;

/** Return a round radio button in a colour. Without a colour it is hatched. */
export function swatch(group, label, color) {
  const attributes = { type: "radio", class: "swatch", name: group, value: color };
  const node = element("input", { ...attributes, title: label, "aria-label": label });
  if (color) node.style.background = color;
  return node;
}

export class Swatches {
  node = element("div", { class: "swatches", role: "radiogroup", "aria-label": "Colour" });
  #radios;
  #other = element("input", { type: "color", class: "swatch other", "aria-label": "Other colour" });
  #value;

  /** `colors` has each swatch's "#rrggbb" by its name, or "" for no colour. */
  constructor(colors, onChange = () => {}) {
    const group = `swatches-${groups++}`;
    this.#radios = Object.entries(colors).map(([name, color]) => swatch(group, name, color));
    this.node.append(...this.#radios, colors === LEVELS ? "" : this.#other);
    this.node.addEventListener("input", ({ target }) => {
      this.value = target.value;
      onChange(target.value);
    });
    this.value = this.#radios[0].value;
  }

  get value() {
    return this.#value;
  }

  set value(color) {
    this.#value = color;
    for (const radio of this.#radios) radio.checked = radio.value === color;
    this.#other.classList.toggle("chosen", !this.#radios.some((radio) => radio.checked));
    if (color) this.#other.value = color;
  }
}
