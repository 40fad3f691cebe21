import { setImmediate } from "node:timers/promises";
import { type Client, type Delegate, delegateOf } from "../database/client/client.js";
import { addTo } from "../util/add-to.js";
import type { Entry, RowRecord } from "./entry.js";
import { chunks } from "../util/chunks.js";
import { sha256 } from "../util/sha256.js";

/** An entry's place on the timeline of one record. */
interface Mark {
  readonly record: string;
  readonly changeId: string;
  /**
   * Whether the entry took the record's key into use or freed it. `refreed` and `retaken` are the same events when
   * caused by an undo. Empty for any other change.
   */
  readonly event: "" | "taken" | "freed" | "refreed" | `retaken:${string}`;
}

/** An index from each record to the history entries that concern it. */
export class Timelines {
  constructor(
    private readonly client: Client,
    private readonly isInSameDatabase: boolean,
  ) {}

  async add(entry: Entry, client = this.client): Promise<void> {
    const events = new Map<string, Mark["event"]>();
    const note = (record: string, event: Mark["event"]): void => {
      if (!events.get(record) || event.includes("taken")) events.set(record, event);
    };
    for (const row of entry.changes) {
      note(hashRecordKey(row.model, row.key), eventOf(row, entry));
      if (row.formerKey !== undefined) {
        note(hashRecordKey(row.model, row.formerKey), entry.undoes ? "refreed" : "freed");
      }
      for (const [model, key] of row.owners) note(hashRecordKey(model, key), "");
    }
    if (this.isInSameDatabase) {
      const data = [...events].map(([record, event]) => ({ record, changeId: entry.id, event }));
      return void (await tableOf(client).createMany({ data }));
    }
    // The state file is always SQLite, so raw SQL is safe. Prisma would take longer to insert a thousand marks than the
    // save itself takes.
    await client.$executeRawUnsafe(
      "INSERT INTO regraft_timeline (record, changeId, event) SELECT value ->> 0, ?, value ->> 1 FROM json_each(?)",
      entry.id,
      JSON.stringify([...events]),
    );
  }

  /** The ids of the entries about one record, newest first. */
  async idsFor(model: string, key: string, before: string | undefined, take: number): Promise<string[]> {
    const where = { record: hashRecordKey(model, key), changeId: { lt: before } };
    const marks = await tableOf(this.client).findMany({ where, orderBy: { changeId: "desc" }, take });
    return marks.map(({ changeId }) => changeId);
  }

  /** Deletes the marks of the entries before an id. No index leads to them, so it goes through the table in parts. */
  async prune(before: string, signal: AbortSignal): Promise<void> {
    const boundAt = (part: number): string | undefined =>
      part % 256 === 0 ? undefined : part.toString(16).padStart(2, "0");
    for (let part = 0; part < 256 && !signal.aborted; part++) {
      const where = { record: { gte: boundAt(part), lt: boundAt(part + 1) }, changeId: { lt: before } };
      await tableOf(this.client).deleteMany({ where });
      await setImmediate();
    }
  }

  /** Keys can be reused. For each key, finds the entry id from which entries are about the record that has it now. */
  async beginnings(model: string, keys: Iterable<string>): Promise<Map<string, string>> {
    const byRecord = new Map([...keys].map((key) => [hashRecordKey(model, key), key]));
    const marks = new Map<string, Mark[]>();
    for (const records of chunks([...byRecord.keys()], 500)) {
      const where = { record: { in: records }, event: { not: "" } };
      for (const mark of await tableOf(this.client).findMany({ where, orderBy: { changeId: "desc" } })) {
        addTo(marks, byRecord.get(mark.record) ?? "", mark);
      }
    }
    return new Map([...marks].map(([key, newestFirst]) => [key, findBeginning(newestFirst)]));
  }
}

function tableOf(client: Client): Delegate<Mark> {
  return delegateOf(client, "RegraftTimeline");
}

/** Hashed, because a key can be longer than an index allows, and MySQL would ignore its case. */
function hashRecordKey(model: string, key: string): string {
  return sha256(`${model}/${key}`, 32);
}

function eventOf({ action, soft, formerKey }: RowRecord, { undoes }: Entry): Mark["event"] {
  if (soft) return "";
  if (action === "insert" || formerKey !== undefined) return undoes ? `retaken:${undoes}` : "taken";
  return action !== "delete" ? "" : undoes ? "refreed" : "freed";
}

function findBeginning([latest, previous, ...earlier]: readonly Mark[]): string {
  if (!latest) return "";
  // If the last event freed the key, any row that has it now was inserted by another program after that entry.
  if (latest.event.endsWith("freed")) return `${latest.changeId}0`;
  const takesBack =
    latest.event.startsWith("retaken") &&
    (previous?.event === "refreed" || latest.event.endsWith(`:${previous?.changeId}`));
  return takesBack ? findBeginning(earlier) : latest.changeId;
}
