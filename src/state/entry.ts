import { randomInt } from "node:crypto";

/** Exact texts by field name. Null is SQL's NULL, and a file is its size, type and hash. */
export type Texts = Readonly<Record<string, string | null>>;

/** What one save did to one row. */
export interface RowRecord {
  /** `keep` is a row that is listed only because something under it changed. */
  readonly action: "insert" | "update" | "delete" | "keep";
  /** It was only marked as deleted, or unmarked. */
  readonly soft?: true;
  /** It is outside the form: a cascade or a link reached it. */
  readonly swept?: true;
  readonly model: string;
  /** The PostgreSQL schema of the model's table, where several are served. The same name may later mean another's. */
  readonly namespace?: string;
  /** Its zoned times are true moments. Without this mark they are what the clock of the database session showed. */
  readonly trueMoments?: true;
  /** Afterwards, if that differs. */
  readonly key: string;
  readonly formerKey?: string;
  /** Places in the entry's list: of the row that owns it or swept it along, and of the one that it was moved from. */
  readonly parent?: number;
  readonly formerParent?: number;
  /** The parent's relation to it. */
  readonly via?: string;
  /** The records outside the entry that it is a part of. */
  readonly owners: readonly (readonly [model: string, key: string])[];
  /** Unchanged values that name the row, and tell whose it is. */
  readonly known: Texts;
  readonly before: Texts;
  readonly after: Texts;
  /** The changed fields that a hook, a scope, Regraft or the database set. */
  readonly automatic: readonly string[];
  /** The changed fields whose values are not kept: secrets, and what is too large. */
  readonly withheld: readonly string[];
  readonly links: readonly {
    readonly name: string;
    readonly added: readonly string[];
    readonly removed: readonly string[];
  }[];
}

/** One save. */
export interface Entry {
  /** Digits that sort by time. */
  readonly id: string;
  /** The once-only token of the form. */
  readonly token: string;
  readonly status: "pending" | "created" | "updated" | "deleted";
  readonly userId: string;
  readonly username: string;
  /** Stands for the role and the attributes that the user had. */
  readonly viewpoint: string;
  readonly model: string;
  readonly recordKey: string;
  /** The id of the entry that it undid. */
  readonly undoes: string | null;
  /** False when it reached more rows than an entry holds. */
  readonly complete: boolean;
  /** Each row after its parent. Those without one are the records that it is about: one, or many. */
  readonly changes: readonly RowRecord[];
  readonly createdAt: Date;
}

/** The contents of the files that an entry replaced or deleted, in base 64, by the text that stands for each. */
export type Files = Readonly<Record<string, string>>;

const blank = { owners: [], known: {}, before: {}, after: {}, automatic: [], withheld: [], links: [] };

/** What is empty is left out. */
export function packRows(rows: readonly RowRecord[]): string {
  const names = Object.keys(blank) as (keyof typeof blank)[];
  return JSON.stringify(
    rows.map((row) => {
      const packed: Record<string, unknown> = { ...row };
      for (const name of names) if (Object.keys(row[name]).length === 0) packed[name] = undefined;
      return packed;
    }),
  );
}

export function unpackRows(text: string): RowRecord[] {
  return (JSON.parse(text) as RowRecord[]).map((row) => ({ ...blank, ...row }));
}

let lastMoment = 0n;

/** Only digits, because every collation sorts those alike. The last six keep processes apart. */
export function newEntryId(): string {
  const now = BigInt(Date.now()) * 1000n;
  lastMoment = now > lastMoment ? now : lastMoment + 1n;
  return String(lastMoment).padStart(16, "0") + String(randomInt(1e6)).padStart(6, "0");
}

export function isEntryId(text: string): boolean {
  return /^\d{22}$/.test(text);
}
