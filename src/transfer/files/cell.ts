import type { ValueError } from "../../column-types/problem.js";

/** One value of a file. A string is text as people type it, and the rest have a type that the file states. */
export type Cell =
  | string
  /** `string` is a JSON string, whose spaces are significant. */
  | { readonly kind: "string" | "boolean" | "null"; readonly text: string }
  /** `shown` is the number as Excel displays it, when its format pads it with zeros. */
  | { readonly kind: "number"; readonly text: string; readonly shown?: string; readonly from1904?: boolean }
  /** A date, a time or both, without a time zone. */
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
}

export interface FileTable {
  readonly headings: readonly string[];
  readonly rows: readonly FileRow[];
}
