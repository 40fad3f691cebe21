import { announce, findControl, getDataset } from "./dom.js";
import { fetchSuggestions } from "./suggestions.js";
import { choose } from "./pickers.js";
import { addRow } from "./rows.js";

/** Spreads rows from a spreadsheet over a table, from the cell that has the focus. It adds rows as it needs them. */
export function watchPasting(form) {
  // On the document, which is where a paste into a select is sent.
  document.addEventListener("paste", async (event) => {
    const start = document.activeElement.closest(".grid td:not(.tools)");
    const text = event.clipboardData.getData("text/plain").replace(/\r\n?/g, "\n").replace(/\n$/, "");
    const isGrid = text.includes("\t") || (text.includes("\n") && !document.activeElement.matches("textarea"));
    if (!start || !(isGrid || document.activeElement.matches("select"))) return;
    event.preventDefault();

    const [lines, fills, looked] = [parseTabSeparated(text), [], new Map()];
    let [row, count, wide] = [start.parentElement, 0, false];
    for (const cells of lines) {
      if (count > 0) row = row.nextElementSibling ?? addRow(row.closest(".collection"));
      if (!row) break;
      count++;
      for (const [index, cell] of cells.entries()) {
        const control = findControl(row.cells[start.cellIndex + index]);
        if (control) fills.push(fill(control, cell, getDataset(form), looked));
        else wide ||= cell !== "";
      }
    }
    // Names are still being looked up, and a save now would miss them.
    const hold = (submit) => submit.preventDefault();
    form.addEventListener("submit", hold);
    await Promise.allSettled(fills);
    form.removeEventListener("submit", hold);
    announce(form, getDataset(form).pasted.replace("#", count) + (wide ? ` ${getDataset(form).pastedWide}` : ""));
  });
}

/** A spreadsheet puts a cell in quotes if it holds a tab or a line break. */
function parseTabSeparated(text) {
  const lines = [[]];
  for (const [, quoted, bare, end] of text.matchAll(/(?:"((?:[^"]|"")*)"(?=[\t\n]|$)|([^\t\n]*))(\t|\n|$)/g)) {
    lines.at(-1).push(quoted?.replaceAll('""', '"') ?? bare);
    if (end === "") break;
    if (end === "\n") lines.push([]);
  }
  return lines;
}

/** What cannot be read is put in as it is, so that the server names it. Nothing is guessed, and nothing dropped. */
async function fill(control, cell, { yes, no }, looked) {
  const text = cell.trim();
  const same = (other) => other.trim().toLowerCase() === text.toLowerCase();
  if (control.matches("select, [role=combobox]")) {
    let choices = [...(control.options ?? [])].map(({ value, text: label }) => ({ value, label }));
    if (!control.options && text !== "") {
      const id = `${control.closest("[data-url]").dataset.url} ${text}`;
      if (!looked.has(id)) {
        looked.set(
          id,
          fetchSuggestions(control, text).catch(() => []),
        );
      }
      choices = await looked.get(id);
    }
    const found = [choices.filter(({ label }) => same(label)), choices.filter(({ value }) => same(value))].find(
      ({ length }) => length === 1,
    );
    choose(control, found?.[0] ?? { value: text, label: text });
    control.toggleAttribute("data-unknown", !found && text !== "");
    return;
  }

  const tick =
    control.type === "checkbox" &&
    [
      [no, "no", "false", "0", ""],
      [yes, "yes", "true", "1", "x"],
    ].findIndex((words) => words.some(same));
  if (tick === 0 || tick === 1) control.checked = tick === 1;
  else {
    control.value =
      control.type === "datetime-local"
        ? text.replace(/^\d{4}-\d\d-\d\d$/, "$&T00:00")
        : control.type === "text"
          ? cell.replaceAll("\n", " ")
          : cell;
    if (tick === -1 || (control.value === "" && text !== "")) Object.assign(control, { type: "text", value: text });
  }
  control.dispatchEvent(new Event("input", { bubbles: true }));
}
