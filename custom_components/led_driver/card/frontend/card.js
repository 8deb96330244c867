// The card: when it listens, and which part shows what.

import { Board } from "./board.js";
import { CONTROL_STYLES } from "./control-styles.js";
import { Controls } from "./controls.js";
import { element, setText } from "./dom.js";
import { Notifications } from "./notifications.js";
import { check, firstChip, form, targetOf } from "./options.js";
import { Program } from "./program.js";
import { Registers } from "./registers.js";
import { STYLES } from "./styles.js";
import { Subscription, stateWith } from "./subscription.js";
import { STATUS, current, effectName } from "./text.js";

const PASSING = ["connecting", "loading"];

export class Card extends HTMLElement {
  #title = element("h2");
  #simulated = element("span", { class: "badge", hidden: "" }, "Simulated");
  #total = element("span", { class: "total", title: "All these LEDs together, right now" });
  #status = element("p", { class: "status", role: "status" });
  #board = new Board((entityId) => this.#open(entityId));
  // The blueprints use the automation's entity ID as the tag.
  #nameTag = (tag) => this.#hass.states[tag]?.attributes?.friendly_name ?? tag;
  #notifications = new Notifications(this.#nameTag);
  #controls = new Controls(this.#board.node, () => this.#redraw());
  #program = new Program((light, effect) => effectName(this.#hass, light, effect), this.#nameTag);
  #registers = new Registers(() => this.#listen());
  #observer = new IntersectionObserver((entries) => {
    this.#onScreen = entries.at(-1).isIntersecting;
    this.#listen();
  });
  #config = {};
  #state;
  #name = "LED Driver";
  #onScreen = false;
  #hass;
  #subscription;
  #request;

  static getStubConfig = firstChip;
  static getConfigForm = form;

  constructor() {
    super();
    this.attachShadow({ mode: "open" }).append(
      element("style", {}, STYLES, CONTROL_STYLES),
      element(
        "ha-card",
        {},
        element("header", { class: "row" }, this.#title, this.#simulated, this.#total),
        this.#status,
        this.#notifications.node,
        this.#board.node,
        this.#controls.node,
        this.#program.node,
        this.#registers.node,
      ),
    );
  }

  setConfig(config) {
    check(config);
    const target = targetOf(config);
    if (!target || JSON.stringify(target) !== JSON.stringify(targetOf(this.#config))) {
      this.#state = stateWith(target ? "connecting" : "unset");
    }
    this.#config = config;
    this.#controls.configure(config);
    this.#redraw();
    this.#listen();
  }

  set hass(hass) {
    const old = this.#hass;
    this.#hass = this.#notifications.actions.hass = this.#controls.hass = hass;
    if (!old) this.#listen();
    // The effects' names may arrive after the chip's first news, or change their language.
    else if (old.formatEntityAttributeValue !== hass.formatEntityAttributeValue) this.#redraw();
  }

  getCardSize() {
    return Math.ceil(this.offsetHeight / 50) || 4;
  }

  getGridOptions() {
    return { columns: 12, min_columns: 6 };
  }

  connectedCallback() {
    this.#observer.observe(this);
    document.addEventListener("visibilitychange", this.#listen);
  }

  disconnectedCallback() {
    this.#observer.disconnect();
    document.removeEventListener("visibilitychange", this.#listen);
    this.#onScreen = false;
    this.#listen();
  }

  /** Subscribe to what can be seen, and to nothing else. */
  #listen = () => {
    const seen = this.#hass && this.#onScreen && !document.hidden;
    const target = seen && targetOf(this.#config);
    const request = target && { ...target, controls: true, registers: this.#registers.wanted };
    if (JSON.stringify(request) === JSON.stringify(this.#request)) return;
    this.#request = request;
    this.#subscription?.close();
    this.#subscription = request
      ? new Subscription(this.#hass.connection, request, this.#show)
      : undefined;
  };

  #redraw() {
    this.#show(this.#state, Object.keys(this.#state));
  }

  #show = (state, changed) => {
    this.#state = state;
    const { chip, lights, currents } = state;
    const { entity, strip_layout, hide_currents, hide_plot } = this.#config;
    const has = (...names) => names.some((name) => changed.includes(name));
    const numbers = !hide_currents && chip.knows_current !== false;
    // The parts stay through a restart or a reload, so that the dashboard does not jump.
    const passing = PASSING.includes(chip.status) && !Object.keys(lights).length;
    if (has("chip", "lights")) this.#showChip(state);
    if (has("chip", "lights", "controls")) this.#controls.show(state, passing);
    if (has("chip", "lights") && !passing) {
      const { painted } = this.#controls;
      this.#board.arrange(state, {
        ring: strip_layout === "ring",
        named: !entity,
        numbers,
        painted,
      });
    }
    if (has("notifications", "lights", "controls")) this.#notifications.show(state);
    if (has("programs", "lights"))
      this.#program.show(hide_plot ? { ...state, programs: {} } : state);
    else this.#program.keepTime();
    if (has("registers")) this.#registers.show(state.registers);
    this.#board.show(currents);
    const total = Object.values(currents).reduce((sum, ma) => sum + ma, 0) * chip.outputs;
    setText(this.#total, numbers && chip.status === "ok" ? current(total) : "");
  };

  #showChip({ chip, lights }) {
    const { entity, title, hide_registers } = this.#config;
    const passing = PASSING.includes(chip.status);
    const name = (entity && Object.values(lights)[0]?.name) || chip.name;
    this.#name = name ?? (passing ? this.#name : "LED Driver");
    setText(this.#title, title || this.#name);
    setText(this.#status, [STATUS[chip.status], chip.problem].filter(Boolean).join(" "));
    this.#status.hidden = chip.status === "ok";
    this.#status.classList.toggle("problem", !passing);
    this.#board.node.classList.toggle("stale", chip.status !== "ok");
    if (passing) return;
    this.#simulated.hidden = !chip.simulated || /simulated/i.test(this.#title.textContent);
    this.#registers.node.hidden = hide_registers || !(chip.outputs && this.#hass.user?.is_admin);
  }

  #open(entityId) {
    const options = { detail: { entityId }, bubbles: true, composed: true };
    this.dispatchEvent(new CustomEvent("hass-more-info", options));
  }
}
