const megabyte = 1024 * 1024;

/** Limits on the size of a request. Each is far above normal use, and docs/security.md lists them. */
export const limits = {
  /** The bytes of text in a form. */
  body: 16 * megabyte,
  /** The bytes of text in a post that holds no record, such as a sign-in. */
  smallBody: 64 * 1024,
  /** The bytes of a whole post, including files that are read and then refused. */
  uploads: 100 * megabyte,
  controls: 200_000,
  newRows: 10_000,
  /** How deeply rows may be nested in a control's name. */
  nesting: 32,
  /** The records of one bulk change. */
  bulk: 5000,
  importFile: 50 * megabyte,
  pageSize: 500,
  search: 200,
  /** The words of a search times the columns that may hold them, on SQLite, which takes 999 parameters. */
  searchComparisons: 500,
} as const;

/** Limits on an import, which are checked only while its file is read. */
export const fileLimits = {
  importFile: limits.importFile,
  /** The bytes of a workbook after it is unzipped. */
  importUnpacked: 250 * megabyte,
  /** Owned rows count too. */
  importRows: 100_000,
  importColumns: 500,
  importCells: 3_000_000,
} as const;

/** Query time-outs in seconds. `matches` are the suggestions shown while the user types. */
export const secondsFor = {
  list: 5,
  matches: 2,
  totals: 2,
  summary: 10,
  health: 3,
  /** Any other statement of a page. */
  statement: 10,
  /** A statement of an export, an import, or another route that works on many records. */
  longStatement: 60,
  /** How long a download may go without the browser reading any of it. */
  stalledDownload: 60,
  /** How long a whole download may take. */
  download: 3600,
} as const;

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

export const viewLimits = { perUser: 100, pinsPerUser: 24, name: 80, query: 4000 } as const;
