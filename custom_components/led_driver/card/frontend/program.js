// One light's program: who runs it, why, and a plot of one period.

import { colorOf, ledsOf } from "./color.js";
import { element, playhead, setOptions } from "./dom.js";
import { ENGINES, reasonText, seconds, timings } from "./text.js";

const WIDTH = 400;
const HEIGHT = 56;
const SLACK_MS = 20;

export class Program {
  #picker = element("select", { "aria-label": "Light to plot" });
  #effect = element("span", { class: "effect" });
  #engine = element("span");
  #body = element("div");
  node = element(
    "section",
    { class: "program", hidden: "" },
    element("div", { class: "row" }, this.#effect, this.#picker, this.#engine),
    this.#body,
  );
  #nameEffect;
  #nameTag;
  #state;
  #playhead;

  constructor(nameEffect, nameTag) {
    this.#nameTag = nameTag;
    this.#nameEffect = nameEffect;
    this.#picker.addEventListener("change", () => this.show(this.#state));
  }

  show(state) {
    this.#state = state;
    const keys = Object.keys(state.lights).filter((key) => key in state.programs);
    const options = keys.map((key) => [key, state.lights[key].name]);
    setOptions(this.#picker, options, this.#picker.value);
    this.#picker.disabled = keys.length < 2;
    this.#picker.hidden = Object.keys(state.lights).length < 2;
    this.node.hidden = !keys.length;
    this.#playhead?.cancel();
    this.#playhead = undefined;
    if (keys.length) this.#draw();
    else this.#body.replaceChildren();
  }

  /** Keep the playhead in step with the LEDs. Between updates the browser moves it. */
  keepTime() {
    if (!this.#playhead) return;
    const { programs, clockOffset } = this.#state;
    const start = (programs[this.#picker.value].started - clockOffset) * 1000;
    if (Math.abs(start - (this.#playhead.startTime ?? Infinity)) > SLACK_MS) {
      this.#playhead.startTime = start;
    }
  }

  #draw() {
    const { chip, lights, programs } = this.#state;
    const light = lights[this.#picker.value];
    const program = programs[this.#picker.value];
    const effect = program.effect ? this.#nameEffect(light, program.effect) : "Program";
    const facts = timings(program);
    if (program.tag) facts.unshift(`Notification “${this.#nameTag(program.tag)}”`);
    if (light.channels.length > light.leds.length) facts.push("First pixel");
    const picture = chart(program.plot, ledsOf(light), `${effect}: ${facts.join(", ")}`);

    this.#effect.textContent = effect;
    this.#engine.textContent = ENGINES[program.engine];
    this.#engine.className = `badge engine ${program.engine}`;
    this.#body.replaceChildren(
      picture,
      element(
        "div",
        { class: "axis" },
        element("span", {}, "0"),
        element("span", {}, seconds(program.plot.seconds)),
      ),
      element("p", { class: "facts" }, ...facts.map((fact) => element("span", {}, fact))),
      element("p", { class: "reason" }, reasonText(program.reason, chip) ?? ""),
    );
    if (!program.plot.repeats) return;
    this.#playhead = playhead(picture, program.plot.seconds);
    this.keepTime();
  }
}

function chart(plot, leds, label) {
  const paths = plot.lines.flatMap((line, index) => {
    if (!line.some(Boolean)) return [];
    const points = line
      .map((share, i) => [(WIDTH * plot.times[i]) / plot.seconds, HEIGHT * (1 - share)])
      .join(" ");
    const area = `M0,${HEIGHT} ${points} ${WIDTH},${HEIGHT}Z`;
    const style = `--led: ${colorOf(leds[index])}`;
    return [
      element("path", { class: "area", style, d: area }),
      element("path", { class: "line", style, d: `M${points}` }),
    ];
  });
  const box = { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, preserveAspectRatio: "none" };
  return element(
    "div",
    { class: "chart", role: "img", "aria-label": label },
    element("svg", box, ...paths),
  );
}
