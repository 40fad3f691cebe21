import { type Client, type Delegate, delegateOf } from "../database/client/client.js";
import { type Entry, type Files, packRows, unpackRows } from "./entry.js";
import { insertOnce } from "./insert-once.js";
import { Timelines } from "./timelines.js";

type Stored = Omit<Entry, "changes"> & { readonly changes: string; readonly files: string };

export type EntryHead = Pick<Entry, "id" | "status" | "recordKey">;
export type UndoEntry = Pick<Entry, "id" | "username" | "createdAt" | "undoes">;

/** The entries as they are stored, whoever may see them. Pages read them through `history/history-reader.ts`. */
export class History {
  readonly timelines: Timelines;

  constructor(
    private readonly client: Client,
    /** Inside the database, an entry commits with the change that it records. */
    readonly inside: boolean,
  ) {
    this.timelines = new Timelines(client, inside);
  }

  find(token: string): Promise<EntryHead | null> {
    return this.table().findUnique({ where: { token }, select: { id: true, status: true, recordKey: true } });
  }

  /** Writes an entry in the transaction of its change. A token that was used before fails it. */
  async addIn(transaction: Client, entry: Entry, files: Files): Promise<void> {
    await this.table(transaction).create({ data: rowOf(entry, files), select: { id: true } });
    await this.timelines.add(entry, transaction);
  }

  /** False when the token was used before. */
  claim(entry: Entry): Promise<boolean> {
    return insertOnce(this.table(), rowOf(entry, {}));
  }

  async complete(entry: Entry, files: Files): Promise<void> {
    await this.table().updateMany({ where: { token: entry.token }, data: rowOf(entry, files) });
    await this.timelines.add(entry);
  }

  async release(token: string): Promise<void> {
    await this.table().deleteMany({ where: { token, status: "pending" } });
  }

  /** The newest first, here and below. */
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

  /** How often an undo of it has been begun, and whether one stands: it has not been undone in its turn. */
  async readUndoState(id: string): Promise<{ tries: number; undone: boolean }> {
    const undoings = await this.table().findMany({
      where: { undoes: id },
      select: { id: true, status: true },
      orderBy: { id: "desc" },
    });
    const last = undoings.find(({ status }) => status !== "pending");
    return { tries: undoings.length, undone: last !== undefined && !(await this.readUndoState(last.id)).undone };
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
  const row = rowOf(entry, files);
  return Buffer.byteLength(row.changes) + Buffer.byteLength(row.files) + Buffer.byteLength(row.recordKey);
}

function rowOf(entry: Entry, files: Files): Stored {
  return { ...entry, changes: packRows(entry.changes), files: JSON.stringify(files) };
}
