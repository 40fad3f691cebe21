import { blankValue, hasTwoBlanks, isBlankText, sameText } from "../../schema/inputs.js";
import { uploadText } from "../../column-types/files.js";
import type { ValueError } from "../../column-types/problem.js";
import { type Draft, isChanged } from "../../merge/draft.js";
import { truncateCell, wasCut } from "../excel.js";
import { type Cell, isBlank, textIn } from "../files/cell.js";
import type { ResolvedReference } from "../reading/reference-resolver.js";
import { holdsFile } from "../column-targets.js";
import { isFormulaError } from "../csv-marks.js";
import { plainNumber } from "../reading/numbers.js";
import type { ValueColumn } from "./level.js";

/**
 * Undefined means that the value is unchanged. `problem` is undefined while the user has yet to say how an ambiguous
 * column is read.
 */
export type CellComparison =
  { readonly target: ResolvedReference } | { readonly problem: ValueError | undefined } | undefined;

/**
 * Compares a cell with the current value, and returns the new value as form text. `current` is undefined in a new row.
 */
export function compareCell(
  { destination, reader, resolver }: ValueColumn,
  cell: Cell,
  current: string | undefined,
): CellComparison {
  const { input } = destination;
  const [field] = destination.fields;
  const kind = typeof cell === "object" ? cell.kind : "text";
  const text = reader.exactText(cell);
  const blank = isBlank(cell) && !(kind === "string" && field.type.notation === "json");
  if (kind === "covered" && current) return { problem: { code: "mergedAcross" } };
  // Exports omit secrets, and tabular exports omit files, so an empty cell for either means "unchanged".
  if (blank && (field.secret || (holdsFile(destination) && kind !== "null"))) return undefined;
  if (resolver && kind !== "error") {
    if (kind === "list" || kind === "object") return { problem: { code: "notAValue" } };
    if (current && resolver.standsFor(text, current)) return undefined;
    const isNone = field.blank !== undefined && text.replace(/^#/, "") === field.codec.show(field.blank);
    const found = blank || isNone ? { target: "" } : resolver.find(text);
    return "target" in found && found.target === (current ?? "") ? undefined : found;
  }
  if (current !== undefined && !field.secret && isAsExported(destination, text, kind, current)) return undefined;
  // An earlier import may have stored the number without its format.
  if (kind === "number" && current === plainNumber(textIn(cell))) return undefined;
  const result = reader.read(cell);
  if (result?.kind !== "value") return { problem: result?.problem };
  const { value } = result;
  const codec = input?.codec ?? field.typed;
  const target = codec.show(value ?? blankValue(field));
  if (target === (current ?? "") || (input && current && sameText(input, target, current))) return undefined;
  const isBare = field.type.isText && (kind === "number" || cell === target);
  if (isBare && current && /^0+\d+$/.test(current) && current.replace(/^0+(?=\d)/, "") === target) {
    return { problem: { code: "lostZeros", params: { current } } };
  }
  return { target: holdsFile(destination) && value instanceof Uint8Array ? uploadText(Buffer.from(value)) : target };
}

/**
 * Applies what JSON can say and a form's text cannot: `""` apart from null, and the exact line ends. Undefined for any
 * other cell.
 */
export function applyAsWritten(
  { input, name, fields: [field] }: ValueColumn["destination"],
  cell: Cell,
  draft: Draft,
): "changed" | "unchanged" | undefined {
  if (!input || !field.type.isText || field.secret || typeof cell !== "object") return undefined;
  const { base } = draft;
  const current = base?.texts.get(name);
  if ((cell.kind === "null" || (cell.kind === "string" && cell.text === "")) && hasTwoBlanks(field)) {
    const blank = cell.kind === "null" ? "null" : "empty";
    const isSame = base
      ? current === "" && base.empty.includes(name) === (blank === "empty")
      : blank === "null" && !field.default;
    if (isSame) return "unchanged";
    draft.texts.set(name, "");
    (draft.blanks ??= new Map()).set(name, blank);
    return "changed";
  }
  const hasSignificantSpace = /[\r\n]/.test(cell.text) || (cell.text.trim() === "" && !isBlankText(input, cell.text));
  if (cell.kind !== "string" || !hasSignificantSpace || wasCut(cell.text)) return undefined;
  if (cell.text === current) return "unchanged";
  draft.texts.set(name, cell.text.normalize("NFC"));
  (draft.verbatim ??= new Set()).add(name);
  return isChanged(draft, input) ? "changed" : "unchanged";
}

/**
 * Whether the cell is what an export writes for the current value. Such a cell is unchanged, even if it would be
 * invalid or ambiguous as input.
 */
function isAsExported(
  { fields: [{ type }] }: ValueColumn["destination"],
  text: string,
  kind: string,
  current: string,
): boolean {
  if (kind === "error") return type.isText && isFormulaError(text) && text === current;
  // In a JSON file, null means either SQL NULL or JSON null, and a string is a value rather than a JSON document.
  if (type.notation === "json" && kind !== "text") return kind === "null" && (current === "" || current === "null");
  if (text === current || (kind === "text" && text === truncateCell(current))) return true;
  if (type.isMoment) return text === current.replace("T", " ");
  return type.notation === "number" && !type.isInteger && text === current.replace(",", ".");
}
