// Says when a light's look has to be saved before a scene can bring it back.

import { element, setText } from "./dom.js";

const HINTS = {
  pixels: "To use these pixels in a scene, save the look first.",
  program: "To use this program in a scene, save it first.",
};

export class SceneHint {
  node = element("p", { class: "hint scene-hint", hidden: "" });

  /** `lost` is the subscription's `lost_in_scene`, which is missing if nothing is lost. */
  show(lost = []) {
    this.node.hidden = !lost.length;
    setText(this.node, HINTS[lost[0]] ?? "");
  }
}
