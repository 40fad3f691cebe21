import { blankValue, sameText } from "../../schema/inputs.js";
import { uploadText } from "../../column-types/files.js";
import type { ValueError } from "../../column-types/problem.js";
import { truncateCell } from "../excel.js";
import { type Cell, isBlank } from "../files/cell.js";
import type { ResolvedReference } from "../reading/reference-resolver.js";
import { holdsFile } from "../column-targets.js";
import type { ValueColumn } from "./level.js";

/** Undefined leaves the value as it is. A cell that waits for the answer to its column's question has no problem to tell. */
export type CellComparison =
  { readonly target: ResolvedReference } | { readonly problem: ValueError | undefined } | undefined;

/** What a cell asks for, as the text of a form. `current` is undefined in a new row. */
export function compareCell(
  { slot, reader, resolver }: ValueColumn,
  cell: Cell,
  current: string | undefined,
): CellComparison {
  const {
    input,
    fields: [field],
  } = slot;
  const kind = typeof cell === "object" ? cell.kind : "text";
  const text = reader.exactText(cell);
  const blank = isBlank(cell) && !(kind === "string" && field.type.kind === "json");
  // No export holds a secret, and no table a file, so there an empty cell says nothing.
  if (blank && (field.secret || (holdsFile(slot) && kind !== "null"))) return undefined;
  if (resolver && kind !== "error") {
    if (kind === "list" || kind === "object") return { problem: { code: "notAValue" } };
    if (current && resolver.standsFor(text, current)) return undefined;
    const found = blank ? { target: "" } : resolver.find(text);
    return "target" in found && found.target === (current ?? "") ? undefined : found;
  }
  if (current !== undefined && !field.secret && isAsExported(slot, text, kind, current)) return undefined;
  const result = reader.read(cell);
  if (result?.kind !== "value") return { problem: result?.problem };
  const { value } = result;
  const codec = input?.codec ?? field.typed;
  const target = codec.show(value ?? blankValue(field));
  if (target === (current ?? "") || (input && current && sameText(input, target, current))) return undefined;
  const isBare = field.type.kind === "text" && (kind === "number" || cell === target);
  if (isBare && current && /^0+\d+$/.test(current) && current.replace(/^0+(?=\d)/, "") === target) {
    return { problem: { code: "lostZeros", params: { current } } };
  }
  return { target: holdsFile(slot) && value instanceof Uint8Array ? uploadText(Buffer.from(value)) : target };
}

/** This holds even for a stored value that could not be typed in, and for one that would be ambiguous if it were. */
function isAsExported(
  { fields: [{ type }] }: ValueColumn["slot"],
  text: string,
  kind: string,
  current: string,
): boolean {
  if (kind === "error") return false;
  // JSON has one null for the column's and for its own, and its strings are values and not documents.
  if (type.kind === "json" && kind !== "text") return kind === "null" && (current === "" || current === "null");
  if (text === current || (kind === "text" && text === truncateCell(current))) return true;
  if (type.kind === "datetime") return text === current.replace("T", " ");
  return (type.kind === "decimal" || type.kind === "float") && text === current.replace(",", ".");
}
