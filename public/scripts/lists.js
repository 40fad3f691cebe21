import { getDataset, getTarget, nonNull } from "./dom.js";

/**
 * Counts the selected rows of a list, and selects a whole page or a Shift-clicked range.
 * @param {HTMLFormElement} form
 */
export function watchSelection(form) {
  const boxes = [.../** @type {NodeListOf<HTMLInputElement>} */ (form.querySelectorAll("[name=_key]"))];
  /** @type {HTMLInputElement} */
  const pageBox = nonNull(form.querySelector(".select[hidden] input"));
  /** @type {HTMLInputElement | null} */
  const allBox = form.querySelector("[name=_all]");
  const status = nonNull(form.querySelector(".selected"));
  let lastIndex = -1;
  const refresh = () => {
    const count = boxes.filter(({ checked }) => checked).length;
    Object.assign(pageBox, { checked: count === boxes.length, indeterminate: count > 0 && count < boxes.length });
    if (allBox && !pageBox.checked) allBox.checked = false;
    status.textContent = allBox?.checked || count === 0 ? "" : getDataset(status).text.replace("#", String(count));
  };

  nonNull(pageBox.parentElement).hidden = false;
  // Selecting a row is no edit of the form's cells.
  for (const part of form.querySelectorAll(".select, .bulk-bar")) {
    for (const type of ["input", "change"]) part.addEventListener(type, (event) => event.stopPropagation());
  }
  form.addEventListener("click", ({ target, shiftKey }) => {
    if (!(target instanceof HTMLInputElement)) return;
    const index = boxes.indexOf(target);
    if (index < 0 && target !== pageBox && target !== allBox) return;
    let range = index < 0 ? boxes : [];
    if (index >= 0 && shiftKey && lastIndex >= 0) {
      range = boxes.slice(Math.min(index, lastIndex), Math.max(index, lastIndex) + 1);
    }
    if (target !== allBox || allBox.checked) for (const box of range) box.checked = target.checked;
    lastIndex = index;
    refresh();
  });
  addEventListener("pageshow", refresh);
  refresh();
}

/**
 * Closes the open toolbar panel on Escape, or when a click or the focus lands outside it.
 * @param {HTMLFormElement} form
 */
export function watchPanels(form) {
  const findOpenPanel = () => form.querySelector(".panel[open]");
  for (const type of ["click", "focusin"]) {
    addEventListener(type, (event) => {
      if (!getTarget(event).closest?.(".panel, .matches")) findOpenPanel()?.removeAttribute("open");
    });
  }
  addEventListener("keydown", (event) => {
    if (event.key !== "Escape" || event.defaultPrevented) return;
    findOpenPanel()?.querySelector("summary")?.focus();
    findOpenPanel()?.removeAttribute("open");
  });
}
