import { announce, cellSelector, findControl, getDataset, getTarget } from "./dom.js";
import { addRow, findRankInput, findRemoveCheckbox, shiftRow } from "./rows.js";

/**
 * Adds keyboard shortcuts to save, to move between cells as in a spreadsheet, and to reorder and remove rows.
 * @param {HTMLFormElement} form
 */
export function watchKeys(form) {
  form.querySelector(".keys")?.removeAttribute("hidden");
  form.addEventListener("keydown", (event) => {
    if (!event.defaultPrevented && !event.shiftKey && handleKey(form, event)) event.preventDefault();
  });
}

/**
 * Returns true when the key's default action must be prevented.
 * @type {(form: HTMLFormElement, event: KeyboardEvent) => boolean}
 */
function handleKey(form, event) {
  const { key, altKey, ctrlKey, metaKey } = event;
  const target = getTarget(event);
  const command = ctrlKey || metaKey;
  if (command && key === "s") {
    form.requestSubmit();
    return true;
  }

  const row = target.closest(".row");
  // In a list, Enter goes on to the next row, so that a column can be typed and then saved once.
  const isInList = target.matches(".editable :is(input, select)");
  const goesOn = key === "Enter" && isInList;
  const rowStep = goesOn ? 1 : { ArrowDown: 1, ArrowUp: -1 }[key];
  if (row && altKey && key === "Delete") {
    findRemoveCheckbox(row)?.click();
    return true;
  }
  if (row && altKey && rowStep && findRankInput(row)) {
    announce(form, getDataset(form).moved.replace("#", String(shiftRow(row, rowStep))));
    return true;
  }
  /** @type {HTMLTableCellElement | null} */
  const cell = target.closest(`.grid td, ${cellSelector}`);
  if (!row || !cell || altKey) return false;

  // Selects, type-aheads, date inputs and textareas use the arrow keys themselves.
  const isPlainInput = target instanceof HTMLInputElement && target.matches("[type=text], [type=checkbox]");
  if (rowStep && (isInList || command || (isPlainInput && !target.matches("[role=combobox]")))) {
    focusCell(findOrAddAdjacentRow(row, rowStep)?.children[cell.cellIndex]);
    return true;
  }

  const columnStep = { ArrowRight: 1, ArrowLeft: -1 }[key];
  const isSelect = target.matches("select");
  if (!columnStep || command || !(isSelect || (isPlainInput && isCaretAtEdge(target, columnStep)))) return false;
  const cells = [...row.children].filter(findControl);
  // An arrow key would change the value of a select, so it is prevented even in the last cell.
  return focusCell(cells[cells.indexOf(cell) + columnStep]) || isSelect;
}

/** @type {(input: HTMLInputElement, step: number) => boolean} */
function isCaretAtEdge({ selectionStart: start, selectionEnd: end, value }, step) {
  if (start === null || (start === 0 && end === value.length)) return true;
  return step < 0 ? start === 0 && end === 0 : start === value.length;
}

/** @type {(row: Element, step: number) => Element | undefined} */
function findOrAddAdjacentRow(row, step) {
  const adjacent = step < 0 ? row.previousElementSibling : row.nextElementSibling;
  const isUntouched = row.matches(".new") && !row.querySelector(".changed");
  return adjacent ?? (step > 0 && !isUntouched ? addRow(row.closest(".collection")) : undefined);
}

/**
 * Returns false when the cell has no control to focus.
 * @param {Element | undefined} cell
 */
function focusCell(cell) {
  const control = findControl(cell);
  control?.focus();
  if (control && "select" in control) control.select();
  return !!control;
}
