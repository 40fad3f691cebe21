import type { FileFacts } from "../files/read-file.js";
import type { ReadContext } from "../names.js";
import type { Offer } from "../reading/offers.js";
import type { ImportError } from "./plan.js";
import type { ImportSettings } from "./settings.js";

/** A remark on how a file was read. It does not block the import. */
export interface ReadingNote {
  readonly code:
    | "hiddenRows"
    | "hiddenColumns"
    | "percent"
    | "spanningValue"
    | "twins"
    | "joinedRows"
    | "separateRows"
    | "parts"
    | "partsUnmatched"
    | "skippedTotals"
    | "cycle";
  readonly params: Readonly<Record<string, string | number>>;
}

/** What is gathered while a file is read, before its rows are compared with the database. */
export interface Findings {
  readonly errors: ImportError[];
  readonly notes: ReadingNote[];
  readonly offers: Offer[];
}

export interface LevelContext extends ReadContext {
  readonly choices: ImportSettings;
  readonly format: FileFacts["format"];
  readonly separator?: string;
  readonly findings: Findings;
  readonly locale?: string;
}

/** The first few row numbers, for a message. */
export function listRows(rows: readonly { readonly row: number }[]): { rows: string; count: number } {
  const shown = rows.slice(0, 10).map(({ row }) => row);
  return { rows: shown.join(", ") + (rows.length > shown.length ? ", …" : ""), count: rows.length };
}
