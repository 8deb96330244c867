// Which notification lights a light, with a button that dismisses it.

import { Actions } from "./actions.js";
import { button, element } from "./dom.js";

export class Notifications {
  actions = new Actions();
  #list = element("ul", { "aria-label": "Notifications", "aria-live": "polite" });
  node = element("section", { class: "notifications", hidden: "" }, this.#list, this.actions.node);
  #shown;
  #nameTag;

  constructor(nameTag) {
    this.#nameTag = nameTag;
  }

  show({ lights, notifications, controls }) {
    const several = Object.keys(lights).length > 1;
    const rows = Object.entries(notifications).map(([key, tags]) => ({
      light: lights[key],
      tags,
      several,
      mayDismiss: key in controls,
    }));
    if (JSON.stringify(rows) === this.#shown) return;
    this.#shown = JSON.stringify(rows);
    const focused = this.#list.matches(":focus-within");
    this.#list.replaceChildren(...rows.map((row) => this.#row(row)));
    this.node.hidden = !rows.length;
    this.actions.say("");
    if (focused) this.#list.querySelector("button")?.focus();
  }

  #row({ light, tags: [tag, ...below], several, mayDismiss }) {
    const [name, ...namesBelow] = [tag, ...below].map(this.#nameTag);
    const text = element("span", {}, `Notification “${name}”`, several ? ` on ${light.name}` : "");
    if (below.length) {
      text.append(element("small", {}, `Under it: ${namesBelow.map((t) => `“${t}”`).join(", ")}`));
    }
    const dismiss = () => this.actions.call("led_driver.clear_notification", light, { tag });
    const label = { "aria-label": `Dismiss “${name}” on ${light.name}` };
    return element("li", {}, text, mayDismiss ? button("Dismiss", dismiss, label) : "");
  }
}
