import { announce, getDataset, getTarget } from "./dom.js";
import { shiftRow } from "./rows.js";

/**
 * Reorders rows by dragging. It uses pointer events, because native drag and drop does not work with touch.
 * @param {HTMLFormElement} form
 */
export function watchDragging(form) {
  form.addEventListener("pointerdown", (event) => {
    const row = getTarget(event).closest(".grip")?.closest(".row");
    if (!row) return;
    event.preventDefault();
    const listeners = new AbortController();
    let position = 0;

    /** @param {PointerEvent} move */
    const follow = ({ clientY }) => {
      while (row.previousElementSibling && clientY < getMiddleY(row.previousElementSibling)) {
        position = shiftRow(row, -1);
      }
      while (row.nextElementSibling && clientY > getMiddleY(row.nextElementSibling)) position = shiftRow(row, 1);
    };
    const drop = () => {
      listeners.abort();
      row.classList.remove("dragged");
      if (position) announce(form, getDataset(form).moved.replace("#", String(position)));
    };
    row.classList.add("dragged");
    addEventListener("pointermove", follow, { signal: listeners.signal });
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, drop, { signal: listeners.signal });
  });
}

/** @param {Element} row */
function getMiddleY(row) {
  return row.getBoundingClientRect().top + /** @type {HTMLElement} */ (row).offsetHeight / 2;
}
