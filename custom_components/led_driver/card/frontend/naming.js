// Asks for a name, and saves something under it.

import { element, labelled } from "./dom.js";

/**
 * `save` gets the name, and returns once it has been saved or refused.
 * The button warns of a name that `replaces` something.
 */
export function namingForm(label, save, replaces = () => false) {
  const name = element("input", { type: "text", required: "", autocomplete: "off" });
  const submit = element("button", { class: "action primary" }, "Save");
  const form = element("form", { class: "bar" }, labelled(label, name), submit);
  name.addEventListener("input", () => {
    submit.textContent = replaces(name.value) ? "Replace" : "Save";
  });
  let saving = false;
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (saving) return;
    saving = true;
    await save(name.value.trim());
    saving = false;
  });
  return form;
}
