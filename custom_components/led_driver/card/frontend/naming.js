// Asks for a name, and saves something under it.

import { element, labelled } from "./dom.js";

/**
 * `save` gets the name, and returns once it has been saved or refused.
 * The button warns of a name that `replaces` something.
 * With the name of what the user is `editing`, a second button tells `save` to make a new one.
 */
export function namingForm(label, save, { replaces = () => false, editing } = {}) {
  const name = element("input", { type: "text", required: "", autocomplete: "off" });
  const submit = element("button", { class: "action primary" }, "Save");
  const form = element("form", { class: "bar" }, labelled(label, name), submit);
  const asNew = element("button", { class: "action" }, "Save as new");
  if (editing !== undefined) {
    name.value = editing;
    form.classList.add("editing");
    form.append(asNew);
  }
  name.addEventListener("input", () => {
    submit.textContent = replaces(name.value) ? "Replace" : "Save";
  });
  let saving = false;
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (saving) return;
    saving = true;
    await save(name.value.trim(), event.submitter === asNew);
    saving = false;
  });
  return form;
}
