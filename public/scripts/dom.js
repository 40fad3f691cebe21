// The cells of an inline table.

export function findControl(cell) {
  return cell?.matches(".tools")
    ? undefined
    : cell?.querySelector(":is(input, select, textarea):not([type=hidden], [hidden])");
}

/** Says something to everyone, those who cannot see the page too. */
export function announce(form, text) {
  let status = form.querySelector(".announcement");
  if (!status) {
    status = form.appendChild(Object.assign(document.createElement("p"), { className: "announcement" }));
    status.setAttribute("aria-live", "polite");
  }
  // A live region is read when it changes, and not when it appears.
  setTimeout(() => (status.textContent = text), 50);
  clearTimeout(status.timer);
  status.timer = setTimeout(() => (status.textContent = ""), 5000);
}

/** The texts that a form carries. `form.dataset` would be a control, if a field has that name. */
export const getDataset = (form) => Reflect.get(HTMLElement.prototype, "dataset", form);
