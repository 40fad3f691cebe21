import { getTarget } from "./dom.js";

/**
 * Removes the suggested interpretations of an ambiguous value when the user types again.
 * A checked interpretation would otherwise be posted in place of the new text.
 * @param {HTMLFormElement} form
 */
export function watchReadings(form) {
  form.addEventListener("input", (event) => {
    const target = getTarget(event);
    const readings = target.closest(".field, td")?.querySelector(".readings");
    if (readings && !readings.contains(target)) readings.remove();
  });
}
