import { announce, findControl, getDataset } from "./dom.js";
import { addRow, findRemoveCheckbox, shiftRow } from "./rows.js";

/** Moves through a table as a spreadsheet does, and moves and removes rows. */
export function watchKeys(form) {
  form.querySelector(".keys")?.removeAttribute("hidden");
  form.addEventListener("keydown", (event) => {
    if (!event.defaultPrevented && !event.shiftKey && handle(form, event)) event.preventDefault();
  });
}

function handle(form, { key, target, altKey, ctrlKey, metaKey }) {
  const command = ctrlKey || metaKey;
  if (command && key === "s") return form.requestSubmit() ?? true;

  const [row, cell] = [target.closest(".row"), target.closest(".grid td")];
  const down = { ArrowDown: 1, ArrowUp: -1 }[key];
  if (row && altKey && key === "Delete") return findRemoveCheckbox(row)?.click() ?? true;
  if (row && altKey && down && row.querySelector(".row-tools").querySelector(".rank")) {
    announce(form, getDataset(form).moved.replace("#", shiftRow(row, down)));
    return true;
  }
  if (!cell || altKey) return false;

  // Lists, dates and texts of several lines have a use of their own for the arrows.
  const plain = target.matches("input:is([type=text], [type=checkbox])");
  if (down && (command || (plain && !target.matches("[role=combobox]")))) {
    return focusCell(findOrAddAdjacentRow(row, down)?.cells[cell.cellIndex], true);
  }

  const right = { ArrowRight: 1, ArrowLeft: -1 }[key];
  const { selectionStart: from, selectionEnd: to, value } = target;
  const atEdge =
    from === null ||
    (right < 0 ? from === 0 && to === 0 : from === value.length) ||
    (from === 0 && to === value.length);
  if (!right || command || !(target.matches("select") || (plain && atEdge))) return false;
  const cells = [...row.cells].filter(findControl);
  return focusCell(cells[cells.indexOf(cell) + right], target.matches("select"));
}

function findOrAddAdjacentRow(row, step) {
  const next = step < 0 ? row.previousElementSibling : row.nextElementSibling;
  const untouched = row.matches(".new") && !row.querySelector(".changed");
  return next ?? (step > 0 && !untouched ? addRow(row.closest(".collection")) : undefined);
}

/** `always` for a key that would otherwise change the value. */
function focusCell(cell, always) {
  const control = findControl(cell);
  control?.focus();
  control?.select?.();
  return always || !!control;
}
