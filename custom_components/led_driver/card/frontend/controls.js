// The controls of one light at a time, for a user who may control it, and its tools.

import { Actions } from "./actions.js";
import { Dials } from "./dials.js";
import { button, element, labelled, setOptions } from "./dom.js";
import { namingForm } from "./naming.js";
import { Painter } from "./painter.js";
import { ProgramChooser } from "./program-chooser.js";
import { SceneHint } from "./scene-hint.js";
import { effectName } from "./text.js";

export class Controls {
  actions = new Actions();
  #summary = element("summary", {}, "Controls");
  #picker = element("select");
  #dials = new Dials(this.actions);
  #buttons = {
    paint: button("Paint", () => this.#toggle("paint")),
    save: button("Save look", () => this.#toggle("save")),
    build: button("New program", () => this.#toggle("build")),
    edit: button("Edit program", () => this.#toggle("edit")),
  };
  #programs = element("span", { class: "bar even" }, this.#buttons.build, this.#buttons.edit);
  #sceneHint = new SceneHint();
  #slot = element("div", { class: "slot" });
  #panel = element(
    "fieldset",
    { class: "stack" },
    labelled("Light", this.#picker),
    element("div", { class: "bar even" }, this.#buttons.paint, this.#buttons.save, this.#programs),
    this.#slot,
    this.actions.node,
    this.#dials.node,
    this.#sceneHint.node,
  );
  node = element("details", { class: "controls", hidden: "" }, this.#summary);
  #board;
  #onPaint;
  #state;
  #unwanted;
  #entity;
  #tool;

  /** `onPaint` is told when `painted` has changed. */
  constructor(board, onPaint) {
    this.#board = board;
    this.#onPaint = onPaint;
    this.node.addEventListener("toggle", () => this.#draw());
    this.#picker.addEventListener("change", () => this.#draw());
  }

  /** Return the key of the light whose pixels are being painted. */
  get painted() {
    return this.#tool?.name === "paint" ? this.#tool.key : undefined;
  }

  /** A card of one light has its controls open. A chip's card folds them. */
  configure({ entity, hide_controls }) {
    if (this.#summary.hidden !== Boolean(entity)) {
      this.node.open = this.#summary.hidden = Boolean(entity);
    }
    this.#unwanted = Boolean(hide_controls);
  }

  /** While the chip is `passing` through a restart they stay, so that no draft is lost. */
  show(state, passing) {
    this.#panel.disabled = state.chip.status !== "ok";
    if (passing) return;
    this.#state = state;
    this.#draw();
  }

  /** Follow the light's entity. Home Assistant calls this for any entity's change. */
  set hass(hass) {
    this.actions.hass = hass;
    if (!this.#entity || this.#entity === hass.states[this.#entity.entity_id]) return;
    this.#draw();
    this.#tool?.refresh?.();
  }

  #draw() {
    if (!this.#state) return;
    const { lights, controls, palettes } = this.#state;
    const keys = Object.keys(lights).filter((key) => key in controls);
    this.node.hidden = !keys.length || this.#unwanted;
    if (this.node.hidden || !this.node.open) {
      this.#entity = undefined;
      this.#panel.remove();
      this.#open(undefined);
      return;
    }
    if (!this.#panel.parentNode) this.node.append(this.#panel);
    setOptions(
      this.#picker,
      keys.map((key) => [key, lights[key].name]),
      this.#picker.value,
    );
    this.#picker.parentNode.hidden = Object.keys(lights).length < 2;
    const key = this.#picker.value;
    const { hass } = this.actions;
    if (this.#tool && this.#tool.wiring !== wiringOf(lights[key])) this.#open(undefined);
    this.#entity = hass.states[lights[key].entity_id];
    this.#buttons.paint.hidden = !lights[key].strip;
    this.#programs.hidden = !hass.user?.is_admin;
    this.#sceneHint.show(controls[key].lost_in_scene);
    this.#dials.show(lights[key], controls[key], palettes);
  }

  #toggle(name) {
    this.#open(name === this.#tool?.name ? undefined : name);
    this.#slot.querySelector(":scope > form input")?.focus();
  }

  #open(name) {
    const { painted } = this;
    const key = this.#picker.value;
    const light = this.#state.lights[key];
    this.#tool?.close?.();
    this.#tool =
      name && Object.assign(this.#make(name, light), { name, key, wiring: wiringOf(light) });
    this.#slot.replaceChildren(...(name ? [this.#tool.node] : []));
    this.actions.say("");
    for (const [tool, node] of Object.entries(this.#buttons)) {
      node.setAttribute("aria-expanded", tool === name);
    }
    if (painted !== this.painted) this.#onPaint();
  }

  #make(tool, light) {
    const saved = (name) => {
      this.#open(undefined);
      this.actions.say(`“${name}” is saved as an effect.`);
      this.#buttons[tool].focus();
    };
    if (tool === "paint") return new Painter(light, this.actions, this.#board);
    if (tool === "build" || tool === "edit") {
      const chooser = new ProgramChooser(light, this.actions, saved);
      if (tool === "build") chooser.offerNew();
      else chooser.offerSaved();
      return chooser;
    }
    const save = async (name) => {
      if (await this.actions.call("led_driver.save_look", light, { name })) saved(name);
    };
    const replaces = (name) => this.#isSaved(light, name);
    return { node: namingForm("Name of the look", save, { replaces }) };
  }

  /** Return whether the light has an effect of the user's by that name. Ours are translated. */
  #isSaved(light, name) {
    const effects = this.#entity?.attributes.effect_list ?? [];
    const found = effects.find((effect) => slug(effect) === slug(name));
    return found && found === effectName(this.actions.hass, light, found);
  }
}

function slug(name) {
  return name.trim().toLowerCase().replace(/[\s_-]+/g, "_");
}

/** Return what a tool relies on. It closes if that changes. */
function wiringOf({ entity_id, leds, channels }) {
  return JSON.stringify([entity_id, leds, channels]);
}
