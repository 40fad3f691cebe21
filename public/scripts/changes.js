/** @import { Control } from "./dom.js" */
import { getTarget } from "./dom.js";

/**
 * Highlights each field whose value differs from the one that the form was opened with.
 * @param {HTMLFormElement} form
 */
export function markChanges(form) {
  // Fields that the server marked stay marked, because a re-rendered page lacks their original values.
  const markedByServer = new Set(form.querySelectorAll(".changed"));
  for (const type of ["input", "change"]) {
    form.addEventListener(type, (event) => {
      const target = getTarget(event);
      const field = target.closest(".row-tools") ? null : target.closest("td, .field");
      if (!field) return;
      /** @type {NodeListOf<Control>} */
      const controls = field.querySelectorAll("[name]:not([type=hidden], button)");
      field.classList.toggle("changed", markedByServer.has(field) || [...controls].some(isChanged));
    });
  }
}

/** @param {Control} control */
export function isChanged(control) {
  if (control instanceof HTMLSelectElement) {
    /** @type {HTMLOptionElement | null} */
    const initial = control.querySelector("option[selected]") ?? control.querySelector("option");
    return control.value !== initial?.value;
  }
  if (control instanceof HTMLInputElement && control.matches("[type=checkbox], [type=radio]")) {
    return control.checked !== control.defaultChecked;
  }
  return control.value !== control.defaultValue;
}
