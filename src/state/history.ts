import { type Client, type Delegate, delegateOf } from "../database/client/client.js";
import { type Entry, type Files, packRows, unpackRows } from "./entry.js";
import { insertOnce } from "./insert-once.js";
import { Timelines } from "./timelines.js";

type Stored = Omit<Entry, "changes"> & { readonly changes: string; readonly files: string };

export type EntryHead = Pick<Entry, "id" | "status" | "recordKey">;
export type UndoEntry = Pick<Entry, "id" | "username" | "createdAt" | "undoes">;

/** The stored history entries, with no access checks. Pages read them through `history/history-reader.ts`. */
export class History {
  readonly timelines: Timelines;

  constructor(
    private readonly client: Client,
    /** True when the history is in the application's database, so that an entry commits with its change. */
    readonly isInSameDatabase: boolean,
  ) {
    this.timelines = new Timelines(client, isInSameDatabase);
  }

  find(token: string): Promise<EntryHead | null> {
    return this.table().findUnique({ where: { token }, select: { id: true, status: true, recordKey: true } });
  }

  /** Writes an entry in the transaction of its change. Throws if the token was used before. */
  async addIn(transaction: Client, entry: Entry, files: Files): Promise<void> {
    await this.table(transaction).create({ data: toStoredRow(entry, files), select: { id: true } });
    await this.timelines.add(entry, transaction);
  }

  /** Writes an entry whose token nobody can repeat. */
  async add(entry: Entry, files: Files): Promise<void> {
    await this.table().create({ data: toStoredRow(entry, files), select: { id: true } });
    await this.timelines.add(entry);
  }

  /** Inserts the entry to reserve its token. Returns false when the token was used before. */
  claim(entry: Entry): Promise<boolean> {
    return insertOnce(this.table(), toStoredRow(entry, {}));
  }

  async complete(entry: Entry, files: Files): Promise<void> {
    await this.table().updateMany({ where: { token: entry.token }, data: toStoredRow(entry, files) });
    await this.timelines.add(entry);
  }

  async release(token: string): Promise<void> {
    await this.table().deleteMany({ where: { token, status: "pending" } });
  }

  /** Lists entry ids, newest first. `read` and `findUndoEntries` use the same order. */
  async idsBefore(before: string | undefined, take: number): Promise<string[]> {
    const where = { id: { lt: before }, status: { not: "pending" } };
    const found = await this.table().findMany({ where, select: { id: true }, orderBy: { id: "desc" }, take });
    return found.map(({ id }) => id);
  }

  async read(ids: readonly string[]): Promise<Entry[]> {
    const where = { id: { in: ids }, status: { not: "pending" } };
    const found = await this.table().findMany({ where, omit: { files: true }, orderBy: { id: "desc" } });
    return found.map((row) => ({ ...row, changes: unpackRows(row.changes) }));
  }

  findUndoEntries(ids: readonly string[]): Promise<UndoEntry[]> {
    return this.table().findMany({
      where: { undoes: { in: ids }, status: { not: "pending" } },
      select: { id: true, username: true, createdAt: true, undoes: true },
      orderBy: { id: "desc" },
    });
  }

  /** Counts the attempts to undo an entry, and tells whether the latest undo is in effect, not itself undone. */
  async readUndoState(id: string): Promise<{ tries: number; undone: boolean }> {
    const undoEntries = await this.table().findMany({
      where: { undoes: id },
      select: { id: true, status: true },
      orderBy: { id: "desc" },
    });
    const last = undoEntries.find(({ status }) => status !== "pending");
    return { tries: undoEntries.length, undone: last !== undefined && !(await this.readUndoState(last.id)).undone };
  }

  async readFiles(id: string): Promise<Files> {
    const row = await this.table().findUnique({ where: { id }, select: { files: true } });
    return JSON.parse(row?.files ?? "{}") as Files;
  }

  private table(client = this.client): Delegate<Stored> {
    return delegateOf(client, "RegraftChange");
  }
}

export function measureEntry(entry: Entry, files: Files): number {
  const row = toStoredRow(entry, files);
  return Buffer.byteLength(row.changes) + Buffer.byteLength(row.files) + Buffer.byteLength(row.recordKey);
}

function toStoredRow(entry: Entry, files: Files): Stored {
  return { ...entry, changes: packRows(entry.changes), files: JSON.stringify(files) };
}
