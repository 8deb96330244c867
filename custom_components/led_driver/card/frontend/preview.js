// Plays a program on the screen, from the currents that the integration works out for it.

import { glow, mix } from "./color.js";
import { element, playhead, setText } from "./dom.js";
import { percent, seconds } from "./text.js";

export class Preview {
  #lamp = element("span", { class: "lamp" });
  #band = element("div", { class: "band" });
  #caption = element("p", { class: "hint", "aria-live": "polite" });
  node = element(
    "div",
    {},
    element(
      "div",
      { class: "preview", role: "img", "aria-label": "Preview" },
      this.#lamp,
      this.#band,
    ),
    this.#caption,
  );
  #animations = [];

  play(leds, { plot, peak, count, brightness, speed }) {
    const moments = plot.times.map((time, index) => {
      const shares = plot.lines.map((line) => line[index] * peak);
      const color = `rgb(${mix(leds, shares)} / ${glow(Math.max(...shares)).toFixed(2)})`;
      return { offset: Math.min(time / plot.seconds, 1), color };
    });
    const ends = [{ ...moments[0], offset: 0 }, ...moments, { ...moments.at(-1), offset: 1 }];
    const stops = ends.map(({ color, offset }) => `${color} ${100 * offset}%`);
    const times = count ? `runs ${count} ×` : "repeats for ever";
    const as = `at the light's brightness (${percent(brightness)} %) and speed (${speed} ×)`;
    this.stop(`One round takes ${seconds(plot.seconds)}. It ${times}, ${as}.`);
    this.#band.style.backgroundImage = `linear-gradient(90deg, ${stops})`;
    this.#animations = [
      this.#lamp.animate(ends, { duration: plot.seconds * 1000, iterations: Infinity }),
      playhead(this.#band, plot.seconds),
    ];
  }

  /** Say why nothing plays. */
  refuse(reason) {
    this.stop(reason);
    this.#caption.classList.add("refused");
  }

  stop(caption = "") {
    for (const animation of this.#animations) animation.cancel();
    this.#band.replaceChildren();
    this.#band.style.backgroundImage = "";
    this.#caption.classList.remove("refused");
    setText(this.#caption, caption);
  }
}
