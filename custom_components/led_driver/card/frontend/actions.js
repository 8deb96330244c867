// Asks Home Assistant for something, and says in words what came of it.

import { element, setText } from "./dom.js";

/** What the builder calls the fields that a refusal may name. */
const LABELS = {
  on_time: "On time",
  rise: "Fade in",
  fall: "Fade out",
  phase: "Delay",
  count: "Repeats",
};

export class Actions {
  #error = element("p", { class: "status problem", role: "alert" });
  #news = element("p", { class: "status", "aria-live": "polite" });
  node = element("div", { class: "outcome" }, this.#error, this.#news);
  hass;

  /** Call an action such as `light.turn_on` on a light. Return whether it worked. */
  call(action, light, fields = {}) {
    const [domain, service] = action.split(".");
    const target = { entity_id: light.entity_id };
    return this.command({ type: "call_service", domain, service, target, service_data: fields });
  }

  /** Send a WebSocket command. Return whether it worked. */
  async command(message) {
    this.say("");
    try {
      await this.hass.callWS(message);
      return true;
    } catch (error) {
      setText(this.#error, explain(error));
      return false;
    }
  }

  say(text) {
    setText(this.#error, "");
    setText(this.#news, text);
  }
}

/** Return a refusal as a sentence. One that has no message is a lost connection. */
export function explain(error) {
  const message = error?.message ?? "The connection to Home Assistant is lost";
  if (message === "Unauthorized") return "You may not do this.";
  return message
    .replace(/^Validation error: /, "")
    .replace(/^(on_time|rise|fall|phase|count)\b/, (field) => LABELS[field])
    .replace("one_shot", "“Flash only once”")
    .replace(/^steps\[(\d+)\]\.?/, "Step $1: ")
    .replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase())
    .replace(/[^.]$/, "$&.");
}
