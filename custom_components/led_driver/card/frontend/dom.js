// Builds elements. Text only ever becomes text nodes, so a name cannot be markup.

const SVG_TAGS = new Set(["svg", "path"]);

export function element(tag, attributes = {}, ...children) {
  const node = SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

/** Change a text, and spare the browser a layout if it is the same. */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

export function button(text, onClick, attributes = {}) {
  const node = element("button", { type: "button", class: "action", ...attributes }, text);
  node.addEventListener("click", onClick);
  return node;
}

/** Return an input with its name above it, and optionally its value beside that. */
export function labelled(name, input, ...value) {
  input.setAttribute("aria-label", name);
  const caption = element("span", { class: "caption", "aria-hidden": "true" }, name, ...value);
  return element("label", { class: "labelled" }, caption, input);
}

/** Give a list other `[value, text]` options. One that is open stays so if they are the same. */
export function setOptions(select, options, chosen) {
  const shown = [...select.options].map((option) => [option.value, option.textContent]);
  if (JSON.stringify(shown) !== JSON.stringify(options)) {
    select.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
  }
  select.value = options.some(([value]) => value === chosen) ? chosen : options[0]?.[0];
}

/** Sweep a line across a picture, for ever, and return the animation. */
export function playhead(picture, seconds) {
  const sweep = { duration: seconds * 1000, iterations: Infinity };
  return picture
    .appendChild(element("div", { class: "playhead" }))
    .animate({ transform: ["none", "translateX(100%)"] }, sweep);
}
