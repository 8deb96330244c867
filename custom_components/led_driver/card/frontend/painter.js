// Paints a strip's pixels, on its tile, by touch, mouse or keyboard.

import { button, element } from "./dom.js";
import { COLORS, LEVELS, Swatches } from "./swatches.js";

const STRIDE_PX = 4;
const ARROWS = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };

export class Painter {
  node;
  #light;
  #actions;
  #board;
  #swatches;
  #listening = new AbortController();
  #stroke;
  #unsent = new Map();
  #sending = false;

  constructor(light, actions, board) {
    this.#light = light;
    this.#actions = actions;
    this.#board = board;
    this.#swatches = new Swatches(light.leds.length > 1 ? COLORS : LEVELS);
    const all = [...Array(light.channels.length / light.leds.length).keys()];
    this.node = element(
      "div",
      { class: "tool", role: "group", "aria-label": "Painter" },
      this.#swatches.node,
      element(
        "div",
        { class: "bar" },
        element(
          "p",
          { class: "hint" },
          "Tap or drag over the pixels, or use the arrows and Enter.",
        ),
        button("Fill", () => this.#paint(all)),
      ),
    );
    const { signal } = this.#listening;
    board.addEventListener("pointerdown", this.#press, { signal });
    board.addEventListener("pointermove", this.#drag, { signal });
    board.addEventListener("lostpointercapture", () => (this.#stroke = undefined), { signal });
    board.addEventListener("click", this.#click, { signal });
    board.addEventListener("keydown", this.#key, { signal });
  }

  close() {
    this.#listening.abort();
  }

  #press = (event) => {
    if (event.button || !event.target.closest("[role=toolbar]")) return;
    this.#board.setPointerCapture(event.pointerId);
    this.#stroke = { x: event.x, y: event.y, pixels: new Set() };
    this.#drag(event);
  };

  /** Paint all the way from the last event, since a quick stroke jumps over pixels. */
  #drag = ({ x, y }) => {
    const stroke = this.#stroke;
    if (!stroke) return;
    const strides = Math.ceil(Math.hypot(x - stroke.x, y - stroke.y) / STRIDE_PX) || 1;
    const fresh = [];
    for (let stride = 1; stride <= strides; stride++) {
      const along = (from, to) => from + ((to - from) * stride) / strides;
      const node = this.#board
        .getRootNode()
        .elementFromPoint(along(stroke.x, x), along(stroke.y, y));
      const pixel = this.#pixelOf(node);
      if (pixel === undefined || stroke.pixels.has(pixel)) continue;
      stroke.pixels.add(pixel);
      fresh.push(pixel);
    }
    Object.assign(stroke, { x, y });
    this.#paint(fresh);
  };

  /** A click without a pointer comes from the keyboard or a screen reader. */
  #click = (event) => {
    const pixel = this.#pixelOf(event.target);
    if (pixel !== undefined && !event.detail) this.#paint([pixel]);
  };

  #key = (event) => {
    const from = this.#pixelOf(event.target);
    const cells = [...this.#board.querySelectorAll("[data-pixel]")];
    const to = { Home: 0, End: -1 }[event.key] ?? (from + ARROWS[event.key]) % cells.length;
    if (from === undefined || Number.isNaN(to)) return;
    event.preventDefault();
    for (const cell of cells) cell.tabIndex = cell === cells.at(to) ? 0 : -1;
    cells.at(to).focus();
  };

  #pixelOf(node) {
    const cell = node?.closest("[data-pixel]");
    return cell ? Number(cell.dataset.pixel) : undefined;
  }

  /** Send one action at a time, each with a run of neighbours, however quick the hand. */
  async #paint(pixels) {
    for (const pixel of pixels) this.#unsent.set(pixel, this.#swatches.value);
    if (this.#sending) return;
    this.#sending = true;
    while (this.#unsent.size) {
      const first = Math.min(...this.#unsent.keys());
      const colors = [];
      for (let pixel = first; this.#unsent.has(pixel); pixel++) {
        colors.push(this.#unsent.get(pixel));
        this.#unsent.delete(pixel);
      }
      const fields = { start: first + 1, colors, transition: 0 };
      const worked = await this.#actions.call("led_driver.set_pixels", this.#light, fields);
      if (!worked) this.#unsent.clear();
    }
    this.#sending = false;
  }
}
