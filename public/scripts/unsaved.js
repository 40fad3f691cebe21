/** Asks before a changed form is left, by any way but saving it. */
export function warnBeforeLeaving(form) {
  // A form that came back from the server already holds unsaved edits.
  const cameBack = form.hasAttribute("data-dirty");
  const contents = () => JSON.stringify([...new FormData(form)].map(([name, value]) => [name, value.name ?? value]));
  const opened = contents();
  let submitting = false;

  for (const type of ["input", "change"]) form.addEventListener(type, () => form.setAttribute("data-dirty", ""));
  form.addEventListener("submit", () => (submitting = true));
  addEventListener("pageshow", () => (submitting = false));
  addEventListener("beforeunload", (event) => {
    if (!submitting && (cameBack || contents() !== opened)) event.preventDefault();
  });
}
