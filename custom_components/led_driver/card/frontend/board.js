// The LEDs: a tile for each light, and one for the channels that have none.

import { element } from "./dom.js";
import { isAmperes } from "./text.js";
import { Tile } from "./tile.js";

const SPARE_MA = 20;

export class Board {
  node = element("div", { class: "board" });
  #onOpen;
  #layout;
  #tiles = [];
  // A frame later, since rows that change within the observer would be a loop to it.
  #observer = new ResizeObserver(() => requestAnimationFrame(() => this.#fit()));

  constructor(onOpen) {
    this.#onOpen = onOpen;
    this.#observer.observe(this.node);
  }

  /** Lay the tiles out, unless they are the same: one of them may have the focus. */
  arrange({ lights, chip: { spare = [], outputs = 1 } }, { painted, ...options }) {
    const all = Object.keys(lights).map((key) => ({ ...lights[key], painted: key === painted }));
    if (spare.length) {
      all.push({ name: "Unused channels", leds: ["white"], channels: spare, max_ma: SPARE_MA });
    }
    const layout = JSON.stringify([all, outputs, options]);
    if (layout === this.#layout) return;
    this.#layout = layout;
    // Beside amperes, a number without its unit would be misread.
    const units = all.some((light) => isAmperes(light.max_ma));
    const shared = { outputs, units, ...options };
    this.#tiles = all.map((light) => new Tile(light, shared, this.#onOpen));
    this.node.classList.toggle("roomy", all.length === 1);
    this.node.replaceChildren(...this.#tiles.map((tile) => tile.node));
    this.#fit();
  }

  show(currents) {
    for (const tile of this.#tiles) tile.show(currents);
  }

  #fit() {
    const width = this.node.clientWidth;
    if (width) for (const tile of this.#tiles) tile.fit(width);
  }
}
