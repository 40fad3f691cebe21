// Finds the cells that would be silently misread, and those that can be read only if the user says how.
import type { ValueError } from "../../column-types/problem.js";
import { type ValueTarget, asImported } from "../column-targets.js";
import { isFormulaError, removeMarks } from "../csv-marks.js";
import { type Cell, type FileRow, textIn } from "../files/cell.js";
import { findReminder } from "../reminders.js";
import { findCurrencies, findFormatCurrency, isSubunit, mayBeMeasure } from "./currencies.js";
import { createChoiceMatcher } from "./match-choice.js";
import { plainNumber, splitAmount } from "./numbers.js";
import type { OfferKind } from "./offers.js";

export interface ColumnCheck {
  readonly heading: string;
  readonly target: ValueTarget;
  readonly format: "csv" | "xlsx" | "json";
  /** True when another column gives each row's currency. */
  readonly allowsCurrencies: () => boolean;
  /** Records an offer, and returns whether the user has accepted it. */
  readonly offer: (kind: OfferKind, example: string) => boolean;
}

/** Words for a missing value. A text may really be one of the second kind, such as NA for Namibia. */
const notAvailable = /^(?:n\/a|null|\(null\)|<null>|\\N|n\. ?a\.|k\. ?a\.|n\.v\.t\.)$/i;
const notAvailableUnlessText = /^(?:na|nan|none|nil|n\/d|n\.d\.|nd|b\/d|н\/д|undefined|[-‐‑‒–—−]{1,3}|[?.])$/i;

/** How price lists write cents alone: `-,50`, `–.50` or `Fr. -.50`. A plain `-.50` is a negative number. */
const centsOnly = /(?:[-‐‑‒–—],|[‒–—]\.|(?:Fr|CHF)\.?\s*-\.)\d\d(?!\d)/;

/** Returns the cell to read in place of each one of a column. */
export function checkColumn(rows: readonly FileRow[], index: number, check: ColumnCheck): (Cell | undefined)[] {
  const replace = createReplacer(check);
  const cells = rows.map(({ cells }) => (cells[index] === undefined ? undefined : replace(cells[index])));
  const isAmount = !check.target.picker && check.target.fields[0].type.notation === "number";
  return isAmount ? checkAmounts(rows, cells, check) : cells;
}

function createReplacer({ target, format, offer }: ColumnCheck): (cell: Cell) => Cell {
  const field = asImported(target);
  const { notation, isText } = field.type;
  const isTyped = !target.picker && ["number", "date", "time", "boolean"].includes(notation);
  const matchChoice = createChoiceMatcher(field);
  const isEmptyWord = (text: string): boolean =>
    text.length < 10 &&
    (isTyped
      ? notAvailable.test(text) || (notAvailableUnlessText.test(text) && field.codec.parse(text).kind === "problem")
      : notAvailable.test(text) && format !== "json" && notation !== "json") &&
    matchChoice?.(text) === undefined;

  return (cell) => {
    if (field.secret) return cell;
    if (typeof cell === "object" && cell.kind === "number" && cell.format && notation === "number") {
      const [exact, shown] = [plainNumber(cell.text), plainNumber(String(cell.format.round(Number(cell.text))))];
      const fitsOnlyRounded =
        shown !== exact && field.codec.parse(exact).kind === "problem" && field.codec.parse(shown).kind === "value";
      return fitsOnlyRounded && offer("shown-values", `${exact} → ${shown}`) ? { ...cell, text: shown } : cell;
    }
    if (typeof cell === "object" && cell.kind !== "string") return cell;
    const text = textIn(cell).trim();
    // An accounting format without a currency shows zero as a dash, with room for the cents.
    if (notation === "number" && isTyped && /^ *- {2,}$/.test(textIn(cell))) return "0";
    if (isEmptyWord(text)) return offer("na-as-empty", text) ? "" : cell;
    const isFailed = format === "csv" && !target.picker && isFormulaError(text) && removeMarks(textIn(cell)) === cell;
    return isFailed && !(isText && offer("errors-as-text", text)) ? toError(text, { code: "cellError" }) : cell;
  };
}

/** Refuses amounts in another currency than the column's first, and dashes that could be a minus or a zero. */
function checkAmounts(
  rows: readonly FileRow[],
  cells: readonly (Cell | undefined)[],
  { heading, target, allowsCurrencies }: ColumnCheck,
): (Cell | undefined)[] {
  const amounts = cells.map((cell) => {
    const isWritten = typeof cell === "string" || cell?.kind === "string";
    return isWritten && !/^[\d.,]*$/.test(textIn(cell)) ? splitAmount(removeMarks(textIn(cell)).trim()) : undefined;
  });
  const usesDashes =
    amounts.some((amount) => amount?.hasDashForZero) || rows.some((row) => findReminder(row, "unclearDash", heading));
  const omitsZeros = cells.some((cell) => /^\s*[.,]\d/.test(textIn(cell)));
  const listCodes = (sign: string): string[] => [...(findCurrencies(sign) ?? [sign])];
  const [sign, row] = rows.map((each) => findReminder(each, "mixedCurrency", heading)).find(Boolean) ?? [];
  let first = sign === undefined ? undefined : { sign, row: Number(row) };
  let possible: readonly string[] | undefined;
  return cells.map((cell, at) => {
    const [amount, text] = [amounts[at], textIn(cell)];
    if (amount?.sign && /^[.,]/.test(amount.digits) && (usesDashes || (!omitsZeros && centsOnly.test(text)))) {
      return toError(text, { code: "unclearDash" });
    }
    const format = typeof cell === "object" && cell.kind === "number" ? cell.format : undefined;
    const unit = format ? findFormatCurrency(format) : amount?.currency;
    if (!unit) return cell;
    const isOtherUnit = isSubunit(unit) || (!format && mayBeMeasure(unit, [target.name, target.label]));
    if (isOtherUnit && !(first && isSubunit(unit))) {
      // Whether 50¢ is 50 or 0.50 here, or 5 Ft an amount at all, is for the user to say.
      const shown = format ? `${text} ${unit}` : text;
      return toError(shown, {
        code: "notNumber",
        params: { example: target.fields[0].type.isInteger ? "12" : "0.50" },
      });
    }
    first ??= { sign: unit, row: rows[at]!.row };
    if (unit === first.sign) return cell;
    const common = (possible ?? listCodes(first.sign)).filter((code) => listCodes(unit).includes(code));
    if (common.length > 0) possible = common;
    if (common.length > 0 || (allowsCurrencies() && !isOtherUnit)) return cell;
    return toError(text, {
      code: "mixedCurrency",
      params: { currency: unit, other: first.sign, row: String(first.row) },
    });
  });
}

function toError(text: string, problem: ValueError): Cell {
  return { kind: "error", text, problem };
}
