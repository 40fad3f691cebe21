import { announce, getDataset } from "./dom.js";
import { shiftRow } from "./rows.js";

/** Pointer events, because the browser's own dragging does not work with a finger. */
export function watchDragging(form) {
  form.addEventListener("pointerdown", (start) => {
    const row = start.target.closest(".grip")?.closest(".row");
    if (!row) return;
    start.preventDefault();
    const done = new AbortController();
    const getMiddleY = (other) => other.getBoundingClientRect().top + other.offsetHeight / 2;
    let place;

    const follow = ({ clientY }) => {
      while (row.previousElementSibling && clientY < getMiddleY(row.previousElementSibling)) place = shiftRow(row, -1);
      while (row.nextElementSibling && clientY > getMiddleY(row.nextElementSibling)) place = shiftRow(row, 1);
    };
    const drop = () => {
      done.abort();
      row.classList.remove("dragged");
      if (place) announce(form, getDataset(form).moved.replace("#", place));
    };
    row.classList.add("dragged");
    addEventListener("pointermove", follow, { signal: done.signal });
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, drop, { signal: done.signal });
  });
}
