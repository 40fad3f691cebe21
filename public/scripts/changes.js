/** Marks each control that isChanged from what the form was opened with. */
export function markChanges(form) {
  // After a round trip the page no longer knows the original, so what the server has marked stays so.
  const marked = new Set(form.querySelectorAll(".changed"));
  for (const type of ["input", "change"]) {
    form.addEventListener(type, ({ target }) => {
      const place = target.closest(".row-tools") ? null : target.closest("td, .field");
      const controls = [...(place?.querySelectorAll("[name]:not([type=hidden], button)") ?? [])];
      place?.classList.toggle("changed", marked.has(place) || controls.some(isChanged));
    });
  }
}

export function isChanged(control) {
  if (control.matches("[type=checkbox], [type=radio]")) return control.checked !== control.defaultChecked;
  if (!control.matches("select")) return control.value !== control.defaultValue;
  return control.value !== (control.querySelector("option[selected]") ?? control.querySelector("option"))?.value;
}
