import { fileLimits } from "../options/limits.js";
import type { ValueError } from "../column-types/problem.js";

export interface EncodingSample {
  readonly encoding: string;
  readonly text: string;
}

/** An error that stops a whole file from being read or written. */
export class FileError extends Error {
  override readonly name = "FileError";
  readonly problem: ValueError;

  constructor(
    code: ValueError["code"],
    params?: ValueError["params"],
    /** For an unclear encoding: the same words of the file in each likely one. */
    readonly samples: readonly EncodingSample[] = [],
  ) {
    super(code);
    this.problem = { code, params };
  }
}

const errorCodes = {
  importFile: "fileTooLarge",
  importUnpacked: "unpacksTooLarge",
  importRows: "fileTooLong",
  importColumns: "tooManyColumns",
  importCells: "tooManyCells",
} as const;

export function assertFileWithin(limit: keyof typeof errorCodes, amount: number): void {
  if (amount > fileLimits[limit]) throw new FileError(errorCodes[limit], { count: fileLimits[limit] });
}
