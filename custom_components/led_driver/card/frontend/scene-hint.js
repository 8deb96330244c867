// Says when a light's look has to be saved before a scene can bring it back.

import { element, setText } from "./dom.js";

const PARTS = {
  pixels: "these pixels",
  program: "this program",
  own_colors: "these colours",
  palette: "this palette",
  speed: "this speed",
};
/** The parts that an entity could carry, if it were enabled. */
const ENTITIES = ["palette", "speed"];

export class SceneHint {
  node = element("p", { class: "hint scene-hint", hidden: "" });

  /** `lost` is the subscription's `lost_in_scene`, which is missing if nothing is lost. */
  show(lost = []) {
    this.node.hidden = !lost.length;
    setText(this.node, lost.length ? hintFor(lost) : "");
  }
}

function hintFor(lost) {
  if (lost[0] === "program") return "To use this program in a scene, save it first.";
  const parts = new Intl.ListFormat("en-GB").format(lost.map((part) => PARTS[part]));
  let remedy = "save the look first";
  if (lost.every((part) => ENTITIES.includes(part))) {
    const noun = lost.length > 1 ? "entities" : "entity";
    remedy += `, or enable the light's ${lost.join(" and ")} ${noun}`;
  }
  return `To use ${parts} in a scene, ${remedy}.`;
}
