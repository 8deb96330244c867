// A light's power, brightness, effect, speed and palette.

import { element, labelled, setOptions } from "./dom.js";
import { Palette } from "./palette.js";
import { PERCENT, SPEED, Slider } from "./slider.js";
import { effectName, paletteName, percent } from "./text.js";

export class Dials {
  #power = element("input", { type: "checkbox", role: "switch", "aria-label": "Power" });
  #brightness = new Slider("Brightness", PERCENT, (brightness_pct) =>
    this.#call("light.turn_on", { brightness_pct }),
  );
  #effect = element("select");
  #speed = new Slider("Speed", SPEED, (speed) => this.#call("led_driver.run_program", { speed }));
  #palette = new Palette((palette) => this.#call("led_driver.run_program", { palette }));
  node = element(
    "div",
    { class: "dials" },
    element("div", { class: "bar" }, this.#brightness.node, this.#power),
    labelled("Effect", this.#effect),
    this.#palette.node,
    this.#palette.editor,
    this.#speed.node,
  );
  #actions;
  #subject;
  #calls = 0;

  constructor(actions) {
    this.#actions = actions;
    this.#power.addEventListener("change", () =>
      this.#call(this.#power.checked ? "light.turn_on" : "light.turn_off"),
    );
    this.#effect.addEventListener("change", () =>
      this.#call("light.turn_on", { effect: this.#effect.value }),
    );
  }

  /** Follow a light. While a change is on its way, the dial stays where it was put. */
  show(light, control, palettes) {
    this.#subject = { light, control, palettes };
    const { hass } = this.#actions;
    const entity = hass.states[light.entity_id];
    if (this.#calls || !entity) return;
    const { brightness, effect, effect_list, speed, palette, supported_color_modes } =
      entity.attributes;
    this.#power.checked = entity.state === "on";
    this.#brightness.node.hidden = Boolean(supported_color_modes?.includes("onoff"));
    this.#brightness.value = brightness ? percent(brightness) : undefined;
    const effects = [...new Set([...(effect_list ?? []), effect ?? "off"])];
    const options = effects.map((name) => [name, effectName(hass, light, name)]);
    setOptions(this.#effect, options, effect ?? "off");
    this.#speed.value = speed ?? 1;
    this.#palette.node.hidden = !light.leds.includes("red");
    this.#palette.show(palette, palettes, (name) => paletteName(hass, name), control.palette);
  }

  async #call(action, fields) {
    this.#calls++;
    await this.#actions.call(action, this.#subject.light, fields);
    // The new state reaches the card a moment after the answer.
    await new Promise(requestAnimationFrame);
    this.#calls--;
    const { light, control, palettes } = this.#subject;
    this.show(light, control, palettes);
  }
}
