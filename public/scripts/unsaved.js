/** @import { Control } from "./dom.js" */
import { isChanged } from "./changes.js";

/**
 * Asks for confirmation before the user leaves a form with unsaved changes.
 * @param {HTMLFormElement} form
 */
export function warnBeforeLeaving(form) {
  // The server sets data-dirty when it re-renders a form with unsaved edits.
  const wasDirtyOnLoad = form.hasAttribute("data-dirty");
  /** @type {NodeListOf<Control>} */
  const controls = form.querySelectorAll(":is(input, select, textarea)[name]");
  // The user may have typed before this script loaded, so the initial values are read from a reset copy of the form.
  const isTouched = [...controls].some(isChanged);
  const pristine = isTouched ? /** @type {HTMLFormElement} */ (form.cloneNode(true)) : form;
  if (isTouched) HTMLFormElement.prototype.reset.call(pristine);
  const initialValues = serialize(pristine);
  let isSubmitting = false;

  for (const type of ["input", "change"]) form.addEventListener(type, () => form.setAttribute("data-dirty", ""));
  // A download leaves the page where it is.
  form.addEventListener("submit", ({ submitter }) => (isSubmitting = submitter?.getAttribute("name") !== "_download"));
  addEventListener("pageshow", () => (isSubmitting = false));
  addEventListener("beforeunload", (event) => {
    if (!isSubmitting && (wasDirtyOnLoad || serialize(form) !== initialValues)) event.preventDefault();
  });
}

/** @param {HTMLFormElement} form */
function serialize(form) {
  return JSON.stringify(
    [...new FormData(form)]
      .filter(([name]) => !/^_(key|all|do)$/.test(name))
      .map(([name, value]) => [name, typeof value === "string" ? value : value.name]),
  );
}
