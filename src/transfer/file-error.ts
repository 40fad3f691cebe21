import { fileLimits } from "../options/limits.js";
import type { ValueError } from "../column-types/problem.js";

/** A file cannot be read, or written, at all. */
export class FileError extends Error {
  override readonly name = "FileError";
  readonly problem: ValueError;

  constructor(code: ValueError["code"], params?: ValueError["params"]) {
    super(code);
    this.problem = { code, params };
  }
}

const refusals = {
  importFile: "fileTooLarge",
  importUnpacked: "unpacksTooLarge",
  importRows: "fileTooLong",
  importColumns: "tooManyColumns",
  importCells: "tooManyCells",
} as const;

export function assertFileWithin(limit: keyof typeof refusals, amount: number): void {
  if (amount > fileLimits[limit]) throw new FileError(refusals[limit], { count: fileLimits[limit] });
}
