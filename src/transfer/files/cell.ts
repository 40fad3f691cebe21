import type { ValueError } from "../../column-types/problem.js";
import type { NumberFormat } from "./number-format.js";

/** One value of a file. A string is text as people type it, and the rest have a type that the file states. */
export type Cell =
  | string
  /** `string` is a JSON string, whose spaces are significant. */
  | { readonly kind: "string" | "boolean" | "null"; readonly text: string }
  /** A number of a workbook has `format` and `from1904`. */
  | { readonly kind: "number"; readonly text: string; readonly format?: NumberFormat; readonly from1904?: boolean }
  /** Part of a merged cell that starts in a column further left. */
  | { readonly kind: "covered"; readonly text: "" }
  /** A date, a time or both, without a time zone; or a duration in hours. */
  | { readonly kind: "moment"; readonly text: string }
  | { readonly kind: "list"; readonly text: string; readonly items: readonly Cell[] }
  | { readonly kind: "object"; readonly text: string; readonly members: ReadonlyMap<string, Cell> }
  | { readonly kind: "error"; readonly text: string; readonly problem: ValueError };

export function textIn(cell: Cell | undefined): string {
  return typeof cell === "object" ? cell.text : (cell ?? "");
}

export function isBlank(cell: Cell | undefined): boolean {
  return textIn(cell).trim() === "" && !(typeof cell === "object" && cell.kind === "error");
}

/** Where something is in a file. */
export interface FilePosition {
  /** The row number as a spreadsheet shows it. In JSON, the number of the record. */
  readonly row: number;
  /** The path to an owned row, such as `lines[2]`. */
  readonly path?: string;
}

export interface FileRow extends FilePosition {
  /** A cell that the row does not have is undefined. */
  readonly cells: readonly (Cell | undefined)[];
  /** What is wrong with the row as a whole. */
  readonly problem?: ValueError;
  /** True when a formula in the row sums the cells above it. */
  readonly hasSum?: boolean;
  /** True when the row is taken for a total, so that its cells are not read. */
  readonly isTotal?: boolean;
  /** In a download of failed rows, why the row failed. */
  readonly reasons?: string;
  readonly isHidden?: boolean;
}

export interface FileTable {
  readonly headings: readonly string[];
  readonly rows: readonly FileRow[];
  /** The indexes of a workbook's hidden columns. */
  readonly hiddenColumns?: readonly number[];
}
