const megabyte = 1024 * 1024;

/** Each is far above real use. docs/security.md states them. */
export const limits = {
  /** The bytes of text in a form. */
  body: 16 * megabyte,
  /** The same for a post that holds no record, such as a sign-in. */
  smallBody: 64 * 1024,
  /** All of a post, with the files that are read only to be refused. */
  uploads: 100 * megabyte,
  controls: 200_000,
  newRows: 10_000,
  /** The levels of rows in a control's name. */
  nesting: 32,
  /** The records of one bulk change. */
  bulk: 5000,
  importFile: 50 * megabyte,
  pageSize: 500,
  search: 200,
} as const;

/** Those of an import, which are met only while its file is read. */
export const fileLimits = {
  importFile: limits.importFile,
  /** The parts of a workbook, once they are unpacked. */
  importUnpacked: 250 * megabyte,
  /** Owned rows count too. */
  importRows: 100_000,
  importColumns: 500,
  importCells: 3_000_000,
} as const;

/** How long the database may work on a list, and on the matches for what is being typed. */
export const secondsFor = { list: 5, matches: 2 } as const;

export type Limit = keyof typeof limits;

export class LimitError extends Error {
  override readonly name = "LimitError";

  constructor(readonly limit: Limit) {
    super(`The request is past the limit "${limit}".`);
  }
}

export function assertWithin(limit: Limit, amount: number): void {
  if (amount > limits[limit]) throw new LimitError(limit);
}
