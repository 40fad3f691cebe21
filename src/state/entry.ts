import { randomInt } from "node:crypto";
import { msPerDay } from "../util/time.js";

/** Exact texts by field name. Null is SQL NULL, and a file is represented by its size, type and hash. */
export type Texts = Readonly<Record<string, string | null>>;

/** What one save did to one row. */
export interface RowRecord {
  /** `keep` is a row that is listed only because something under it changed. */
  readonly action: "insert" | "update" | "delete" | "keep";
  /** The row was soft-deleted or restored from a soft delete, rather than really deleted or inserted. */
  readonly soft?: true;
  /** The row is outside the form, and was changed by a cascade or a link. */
  readonly swept?: true;
  readonly model: string;
  /** The PostgreSQL schema of the model's table, if several are served. The model name may later mean another table. */
  readonly namespace?: string;
  /** The row's zoned times are true instants. Without this flag they are local times of the database session. */
  readonly trueMoments?: true;
  /** The entry has an image of the deleted row, with the columns that the model lacks. */
  readonly exact?: true;
  /** The label of an action that ran the developer's own code on this record. The entry does not know all that it did. */
  readonly ranAction?: string;
  /** The row records that its record's history was erased. */
  readonly erasure?: true;
  /** On an entry's first row: other rows of the entry were erased. */
  readonly partlyErased?: true;
  /** The row's key. If the save changed the key, this is the new one. */
  readonly key: string;
  readonly formerKey?: string;
  /**
   * Indexes in the entry's rows: of the row that owns this one or cascaded to it, and of the row that it moved from.
   */
  readonly parent?: number;
  readonly formerParent?: number;
  /** The name of the relation from the parent to this row. */
  readonly via?: string;
  /** The records outside the entry that own this row. */
  readonly owners: readonly (readonly [model: string, key: string])[];
  /** Unchanged values that give the row its title and show who owns it. */
  readonly known: Texts;
  readonly before: Texts;
  readonly after: Texts;
  /** The changed fields that a hook, a scope, Regraft or the database set. */
  readonly automatic: readonly string[];
  /** The changed fields whose values are not recorded: secrets, and values that are too large. */
  readonly withheld: readonly string[];
  readonly links: readonly {
    readonly name: string;
    readonly added: readonly string[];
    readonly removed: readonly string[];
  }[];
}

/** One save, as the history (the audit log) records it. */
export interface Entry {
  /** Digits that sort by time. */
  readonly id: string;
  /** The idempotency token of the submission. */
  readonly token: string;
  readonly status: "pending" | "created" | "updated" | "deleted";
  readonly userId: string;
  readonly username: string;
  /** A hash of the role and the attributes that the user had. See `fingerprintRights`. */
  readonly viewpoint: string;
  readonly model: string;
  readonly recordKey: string;
  /** The id of the entry that this one undid. */
  readonly undoes: string | null;
  /** False when the save changed more rows than an entry can hold. */
  readonly complete: boolean;
  /** Each row comes after its parent. The rows without a parent are the records that the entry is about. */
  readonly changes: readonly RowRecord[];
  readonly createdAt: Date;
}

/** The base64 contents of the files that an entry replaced or deleted, by the text that represents each in the rows. */
export type Files = Readonly<Record<string, string>>;

export const blankRow = { owners: [], known: {}, before: {}, after: {}, automatic: [], withheld: [], links: [] };

/** Serializes rows as JSON, leaving out empty properties to save space. */
export function packRows(rows: readonly RowRecord[]): string {
  const names = Object.keys(blankRow) as (keyof typeof blankRow)[];
  return JSON.stringify(
    rows.map((row) => {
      const packed: Record<string, unknown> = { ...row };
      for (const name of names) if (Object.keys(row[name]).length === 0) packed[name] = undefined;
      return packed;
    }),
  );
}

export function unpackRows(text: string): RowRecord[] {
  return (JSON.parse(text) as RowRecord[]).map((row) => ({ ...blankRow, ...row }));
}

let lastTimestamp = 0n;

/** A time-ordered id of digits only, which every collation sorts alike. Six random digits keep processes apart. */
export function newEntryId(): string {
  const now = BigInt(Date.now()) * 1000n;
  lastTimestamp = now > lastTimestamp ? now : lastTimestamp + 1n;
  return String(lastTimestamp).padStart(16, "0") + String(randomInt(1e6)).padStart(6, "0");
}

/** Entries from this time on have this id or a later one. */
export function firstIdAt(time: number): string {
  return String(Math.min(Math.max(time, 0), 1e13 - 1))
    .padStart(13, "0")
    .padEnd(22, "0");
}

/** Where the history begins if it is kept for this many days. */
export function firstKeptId(days = Infinity): string {
  return firstIdAt(Date.now() - days * msPerDay);
}

export function isEntryId(text: string): boolean {
  return /^\d{22}$/.test(text);
}
