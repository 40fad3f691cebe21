import { isChanged } from "./changes.js";

/** Asks before a changed form is left, by any way but saving it. */
export function warnBeforeLeaving(form) {
  // A form that came back from the server already holds unsaved edits.
  const cameBack = form.hasAttribute("data-dirty");
  const serialize = (each) =>
    JSON.stringify([...new FormData(each)].map(([name, value]) => [name, value.name ?? value]));
  // The user may have typed before this script arrived, so the form is compared with what the server sent.
  const isTouched = [...form.querySelectorAll(":is(input, select, textarea)[name]")].some(isChanged);
  const pristine = isTouched ? form.cloneNode(true) : form;
  if (isTouched) HTMLFormElement.prototype.reset.call(pristine);
  const opened = serialize(pristine);
  let submitting = false;

  for (const type of ["input", "change"]) form.addEventListener(type, () => form.setAttribute("data-dirty", ""));
  form.addEventListener("submit", () => (submitting = true));
  addEventListener("pageshow", () => (submitting = false));
  addEventListener("beforeunload", (event) => {
    if (!submitting && (cameBack || serialize(form) !== opened)) event.preventDefault();
  });
}
