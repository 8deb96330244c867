// The decoded registers, for administrators.

import { element } from "./dom.js";
import { hex } from "./text.js";

export class Registers {
  #rows = element("tbody");
  node = element(
    "details",
    { class: "registers", hidden: "" },
    element("summary", {}, "Registers"),
    element(
      "div",
      { class: "scroller", tabindex: "0" },
      element("table", { "aria-label": "Registers, as last written" }, this.#rows),
    ),
  );
  #shown = [];

  constructor(onToggle) {
    this.node.addEventListener("toggle", onToggle);
  }

  get wanted() {
    return this.node.open && !this.node.hidden;
  }

  /** Replace only the rows that changed, so that text can be selected in the others. */
  show(registers) {
    const all = Object.values(registers);
    if (all.length !== this.#shown.length) {
      this.#rows.replaceChildren(...all.map(row));
    } else {
      all.forEach((register, index) => {
        if (register !== this.#shown[index]) this.#rows.rows[index].replaceWith(row(register));
      });
    }
    this.#shown = all;
  }
}

function row(register) {
  const fields = Object.entries(register.fields).map(([name, meaning]) =>
    element(
      "span",
      { class: "field" },
      name.toUpperCase() === register.name ? "" : `${name} `,
      element("b", {}, meaning),
    ),
  );
  return element(
    "tr",
    {},
    element("td", { class: "code address" }, hex(register.address)),
    element("td", {}, element("span", { class: "code" }, register.name), ...fields),
    element("td", { class: "code value" }, register.hex),
  );
}
