/** @import { Control } from "./dom.js" */
/** @import { SelectOption } from "./suggestions.js" */
import { announce, cellSelector, findControl, getDataset, nonNull } from "./dom.js";
import { choose } from "./pickers.js";
import { addRow } from "./rows.js";
import { fetchSuggestions, getSearchSource } from "./suggestions.js";

/** @typedef {Map<string, Promise<SelectOption[]>>} LookupCache */

/**
 * Pastes spreadsheet rows into an inline table, starting at the focused cell and adding rows as needed.
 * @param {HTMLFormElement} form
 */
export function watchPasting(form) {
  // The listener is on the document, because the browser sends a paste into a select there.
  document.addEventListener("paste", async (event) => {
    const focused = nonNull(document.activeElement);
    /** @type {HTMLTableCellElement | null} */
    const start = focused.closest(cellSelector);
    const pasted = nonNull(event.clipboardData).getData("text/plain").replace(/\r\n?/g, "\n");
    const text = pasted.replace(/\n$/, "");
    // A spreadsheet ends even a single cell with a line break.
    const isGrid = text.includes("\t") || (pasted.includes("\n") && !focused.matches("textarea"));
    if (!start || !(isGrid || focused.matches("select, input:not([type=text])"))) return;
    event.preventDefault();

    const messages = getDataset(form);
    const pending = [];
    /** @type {LookupCache} */
    const cache = new Map();
    /** @type {Element | undefined} */
    let row = nonNull(start.parentElement);
    let rowCount = 0;
    let isTooWide = false;
    for (const cells of parseTabSeparated(text)) {
      if (rowCount > 0) row = row.nextElementSibling ?? addRow(row.closest(".collection"));
      if (!row) break;
      rowCount++;
      for (const [index, cell] of cells.entries()) {
        const control = findControl(row.children[start.cellIndex + index]);
        if (control) pending.push(fillControl(control, cell, messages, cache));
        else isTooWide ||= cell !== "";
      }
    }
    // Saving is blocked until the pasted names have been looked up, because it would miss them.
    // The other scripts must not see the blocked event, or they would take the edits for saved.
    /** @param {Event} submit */
    const blockSubmit = (submit) => {
      submit.preventDefault();
      submit.stopImmediatePropagation();
    };
    form.addEventListener("submit", blockSubmit, true);
    await Promise.allSettled(pending);
    form.removeEventListener("submit", blockSubmit, true);
    const parts = [
      messages.pasted.replace("#", String(rowCount)),
      isTooWide && messages.pastedWide,
      !row && messages.pastedLong,
    ];
    announce(form, parts.filter(Boolean).join(" "));
  });
}

/**
 * Splits clipboard text into rows of cells. Spreadsheets quote a cell that contains a tab or a line break.
 * @param {string} text
 */
function parseTabSeparated(text) {
  /** @type {string[][]} */
  const rows = [[]];
  for (const [, quoted, bare, end] of text.matchAll(/(?:"((?:[^"]|"")*)"(?=[\t\n]|$)|([^\t\n]*))(\t|\n|$)/g)) {
    rows[rows.length - 1].push(quoted?.replaceAll('""', '"') ?? bare);
    if (end === "") break;
    if (end === "\n") rows.push([]);
  }
  return rows;
}

/**
 * Puts a pasted cell into a control. An invalid value is kept as text, so that the server reports it.
 * @type {(control: Control, cell: string, messages: Record<string, string>, cache: LookupCache) => Promise<void>}
 */
async function fillControl(control, cell, { yes, no }, cache) {
  const text = cell.trim();
  /** @param {string} other */
  const equalsText = (other) => other.trim().toLowerCase() === text.toLowerCase();
  if (control.matches("select, [role=combobox]")) {
    /** @type {SelectOption[]} */
    let options = [];
    if ("options" in control) options = [...control.options].map(({ value, text: label }) => ({ value, label }));
    else if (text !== "") options = await lookUp(control, text, cache);
    const byLabel = options.filter(({ label }) => equalsText(label));
    const byValue = options.filter(({ value }) => equalsText(value));
    const found = [byLabel, byValue].find(({ length }) => length === 1);
    choose(control, found?.[0] ?? { value: text, label: text });
    control.toggleAttribute("data-unknown", !found && text !== "");
    return;
  }

  if (control instanceof HTMLInputElement && control.type === "checkbox") {
    if ([no, "no", "false", "0", ""].some(equalsText)) control.checked = false;
    else if ([yes, "yes", "true", "1", "x"].some(equalsText)) control.checked = true;
    else Object.assign(control, { type: "text", value: text });
  } else {
    if (control.type === "datetime-local") control.value = text.replace(/^\d{4}-\d\d-\d\d$/, "$&T00:00");
    else control.value = control.type === "text" ? cell.replaceAll("\n", " ") : cell;
    if (control.value === "" && text !== "") Object.assign(control, { type: "text", value: text });
  }
  control.dispatchEvent(new Event("input", { bubbles: true }));
}

/** @type {(input: Element, text: string, cache: LookupCache) => Promise<SelectOption[]>} */
function lookUp(input, text, cache) {
  const key = `${getSearchSource(input)} ${text}`;
  const options = cache.get(key) ?? fetchSuggestions(input, text).catch(() => []);
  cache.set(key, options);
  return options;
}
