import type { ValueError } from "../../column-types/problem.js";

/** One value of a file. A string is text as people type it, and the rest have a type that the file states. */
export type Cell =
  | string
  /** A string of JSON, whose spaces are meant. */
  | { readonly kind: "string" | "boolean" | "null"; readonly text: string }
  /** `shown` is how Excel pads it with zeros. */
  | { readonly kind: "number"; readonly text: string; readonly shown?: string; readonly from1904?: boolean }
  /** A day, a time, or both, on no particular clock. */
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
  /** As a spreadsheet numbers it; in JSON, the number of the record. */
  readonly row: number;
  /** The way down to an owned row, such as `lines[2]`. */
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
