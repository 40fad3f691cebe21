import { setImmediate } from "node:timers/promises";
import { type Client, type Delegate, type RootClient, delegateOf } from "../database/client/client.js";
import { type Entry, type Files, type RowRecord, packRows, unpackRows } from "./entry.js";
import { insertOnce } from "./insert-once.js";
import { Timelines } from "./timelines.js";

type Stored = Omit<Entry, "changes"> & { readonly changes: string; readonly files: string };

export type EntryHead = Pick<Entry, "id" | "status" | "recordKey">;
export type UndoEntry = Pick<Entry, "id" | "username" | "createdAt" | "undoes">;

interface IdQuery {
  readonly before?: string;
  readonly since?: string;
  /** Part of a user's name. */
  readonly user?: string;
  readonly model?: string;
}

/** No index leads to a user's or a model's entries, so one search looks at no more than this many. */
const maxSearched = 10_000;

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

  /**
   * Lists entry ids, newest first, as `read` and `findUndoEntries` do. Not each of them need have a row of the model.
   * `stoppedAt` is the oldest entry that was looked at, if a search has left older ones.
   */
  async findIds({ before, since, user, model }: IdQuery, take: number): Promise<{ ids: string[]; stoppedAt?: string }> {
    const newest = { select: { id: true }, orderBy: { id: "desc" } };
    const [oldest, beyond] =
      user || model
        ? await this.table().findMany({
            ...newest,
            where: { id: { lt: before, gte: since } },
            skip: maxSearched - 1,
            take: 2,
          })
        : [];
    const stoppedAt = beyond && oldest?.id;
    const where = {
      id: { lt: before, gte: stoppedAt ?? since },
      status: { not: "pending" },
      changes: model ? { contains: JSON.stringify(model) } : undefined,
    };
    // Names are compared here, because each database has its own idea of case.
    const found = await this.table().findMany({
      ...newest,
      select: { id: true, username: true },
      where,
      take: user ? undefined : take,
    });
    const ids = found
      .filter(({ username }) => !user || username.toLowerCase().includes(user.toLowerCase()))
      .map(({ id }) => id);
    return { ids: ids.slice(0, take), stoppedAt };
  }

  /** Replaces an entry's rows with some of them, and drops its files. The entry stays, since its token must. */
  async removeRows(id: string, choose: (entry: Entry) => readonly RowRecord[]): Promise<void> {
    const work = async (client: Client): Promise<void> => {
      // Writing first locks the entry, so that a concurrent erasure cannot put back what this one removes.
      await this.table(client).updateMany({ where: { id }, data: { complete: false, files: "{}" } });
      const row = await this.table(client).findUnique({ where: { id } });
      if (!row) return;
      const rows = choose({ ...row, changes: unpackRows(row.changes) });
      const recordKey = rows.some(({ model, key }) => model === row.model && key === row.recordKey) ? undefined : "";
      await this.table(client).updateMany({ where: { id }, data: { changes: packRows(rows), recordKey } });
    };
    await (this.client as RootClient).$transaction(work, { maxWait: 10_000, timeout: 60_000 });
  }

  /** Deletes the entries before an id, a few at a time so that saves go on meanwhile. Returns their number. */
  async prune(before: string, signal: AbortSignal): Promise<number> {
    let count = 0;
    while (!signal.aborted) {
      const oldest = await this.table().findMany({
        where: { id: { lt: before } },
        select: { id: true },
        orderBy: { id: "asc" },
        take: 100,
      });
      if (oldest.length === 0) break;
      count += (await this.table().deleteMany({ where: { id: { in: oldest.map(({ id }) => id) } } })).count;
      await setImmediate();
    }
    // The marks go last, because they tell which of the remaining entries a scoped user may see.
    if (count > 0) await this.timelines.prune(before, signal);
    return count;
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
