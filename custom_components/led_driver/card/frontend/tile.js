// One light's LEDs. A click opens the light, unless its pixels are being painted.

import { colorOf, describe, glow, ledsOf, mix } from "./color.js";
import { element, setText } from "./dom.js";
import { fitRing, fitRow } from "./strip.js";
import { current, digits, isAmperes } from "./text.js";

const MOST_IN_A_SMALL_TILE = 4;
const LEAST_CELL_PX = { painted: 36, numbered: 34, units: 46, plain: 20 };

export class Tile {
  node;
  #light;
  #lenses;
  #shape;
  #numbered;
  #units;
  #updates = [];

  constructor(light, { outputs, ring, numbers, units, named }, onOpen) {
    const { entity_id: entityId, painted } = light;
    const leds = ledsOf(light);
    const channels = light.channels.flatMap((channel) => Array(outputs).fill(channel));
    const pixels = Array.from({ length: channels.length / leds.length }, (_, index) =>
      channels.slice(index * leds.length, (index + 1) * leds.length),
    );
    // A strip is about its picture, so there each pixel is one lens in its mixed colour.
    const blended = light.strip || (leds.length > 1 && pixels.length > 1);
    const count = blended ? pixels.length : channels.length;
    this.#light = light;
    if (light.strip && ring) this.#shape = "ring";
    else if (light.strip || count > Math.max(MOST_IN_A_SMALL_TILE, leds.length)) this.#shape = "rows";
    this.#numbered = numbers && this.#shape !== "ring";
    this.#units = this.#numbered && units;

    const cells = blended
      ? pixels.map((pixel, index) => this.#cell(index, pixel, leds))
      : channels.map((c, index) => this.#cell(index, [c], [leds[index % leds.length]]));
    this.#lenses = element("span", { class: "lenses" }, ...cells);
    if (numbers && !this.#numbered) this.#lenses.append(this.#sum(channels));
    const opens = entityId && !painted;
    this.node = element(
      opens ? "button" : "div",
      { class: "tile", style: `--lenses: ${count}` },
      this.#lenses,
    );
    if (named) this.node.append(element("span", { class: "name", title: light.name }, light.name));
    if (this.#shape) this.node.classList.add("wide", this.#shape);
    if (this.#units) this.node.classList.add("units");
    if (entityId) this.node.setAttribute("aria-label", light.name);
    if (opens) this.node.addEventListener("click", () => onOpen(entityId));
    if (painted) this.node.setAttribute("role", "toolbar");
    if (!blended) this.#glow(this.node, pixels[0], leds);
  }

  show(currents) {
    for (const update of this.#updates) update(currents);
  }

  /** Spread the lenses of a tile that has the board's whole width. */
  fit(width) {
    const count = this.#lenses.querySelectorAll(".led").length;
    const numbered = this.#units ? "units" : "numbered";
    const use = this.#light.painted ? "painted" : this.#numbered ? numbered : "plain";
    if (this.#shape === "ring") fitRing(this.#lenses, count, width);
    if (this.#shape === "rows") fitRow(this.#lenses, count, width, LEAST_CELL_PX[use]);
  }

  #cell(index, channels, leds) {
    const lens = element("span", { class: "lens" });
    if (leds.length === 1) lens.style.setProperty("--tint", colorOf(leds[0]));
    this.#glow(lens, channels, leds);
    const title = `${channels.length > 1 ? "Channels" : "Channel"} ${channels.join(", ")}`;
    const cell = element(
      this.#light.painted ? "button" : "span",
      { class: "led", title, style: `--index: ${index}` },
      lens,
      ...(this.#numbered ? channels.map((channel, i) => this.#number(channel, leds[i])) : []),
    );
    if (this.#light.painted) {
      cell.dataset.pixel = index;
      cell.tabIndex = index ? -1 : 0;
      this.#updates.push((currents) => {
        const color = describe(leds, this.#shares(channels, currents));
        cell.setAttribute("aria-label", `Pixel ${index + 1}, ${color}`);
      });
    }
    return cell;
  }

  #number(channel, led) {
    const style = `--led: ${colorOf(led)}`;
    const node = element("span", { class: "ma", style, "data-channel": channel });
    // All LEDs of a light have one unit.
    const inAmperes = isAmperes(this.#light.max_ma);
    this.#updates.push((currents) => {
      const ma = currents[channel];
      setText(node, this.#units ? current(ma, inAmperes) : digits(ma));
    });
    return node;
  }

  /** A ring has no room for each LED's current, so its middle has their sum. */
  #sum(channels) {
    const node = element("span", { class: "sum" });
    this.#updates.push((currents) => {
      const sum = channels.reduce((total, channel) => total + currents[channel], 0);
      setText(node, Number.isNaN(sum) ? "" : current(sum));
    });
    return node;
  }

  /** Keep a node's `--color` and `--glow` true to some channels. */
  #glow(node, channels, leds) {
    this.#updates.push((currents) => {
      const shares = this.#shares(channels, currents);
      node.style.setProperty("--color", mix(leds, shares));
      node.style.setProperty("--glow", glow(Math.max(...shares)).toFixed(2));
    });
  }

  #shares(channels, currents) {
    return channels.map((channel) => (currents[channel] ?? 0) / this.#light.max_ma);
  }
}
