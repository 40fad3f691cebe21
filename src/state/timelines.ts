import { createHash } from "node:crypto";
import { type Client, type Delegate, delegateOf } from "../database/client/client.js";
import { chunks } from "../database/query/where.js";
import { addTo } from "../util/add-to.js";
import type { Entry, RowRecord } from "./entry.js";

/** An entry's place on the timeline of one record. */
interface Mark {
  readonly record: string;
  readonly changeId: string;
  /** Whether the record's key came into use there, or fell out of it; the last two by an undo. Empty for anything else. */
  readonly event: "" | "taken" | "freed" | "refreed" | `retaken:${string}`;
}

/** Which entries concern which records. */
export class Timelines {
  constructor(
    private readonly client: Client,
    private readonly inside: boolean,
  ) {}

  async add(entry: Entry, client = this.client): Promise<void> {
    const events = new Map<string, Mark["event"]>();
    const note = (record: string, event: Mark["event"]): void => {
      if (!events.get(record) || event.includes("taken")) events.set(record, event);
    };
    for (const row of entry.changes) {
      note(recordOf(row.model, row.key), eventOf(row, entry));
      if (row.formerKey !== undefined) note(recordOf(row.model, row.formerKey), entry.undoes ? "refreed" : "freed");
      for (const [model, key] of row.owners) note(recordOf(model, key), "");
    }
    if (this.inside) {
      const data = [...events].map(([record, event]) => ({ record, changeId: entry.id, event }));
      return void (await tableOf(client).createMany({ data }));
    }
    // The file beside is ours to know, and Prisma would take longer over a thousand marks than the save itself.
    await client.$executeRawUnsafe(
      "INSERT INTO regraft_timeline (record, changeId, event) SELECT value ->> 0, ?, value ->> 1 FROM json_each(?)",
      entry.id,
      JSON.stringify([...events]),
    );
  }

  /** The newest first. */
  async idsFor(model: string, key: string, before: string | undefined, take: number): Promise<string[]> {
    const where = { record: recordOf(model, key), changeId: { lt: before } };
    const marks = await tableOf(this.client).findMany({ where, orderBy: { changeId: "desc" }, take });
    return marks.map(({ changeId }) => changeId);
  }

  /** A key can pass to another record. For each of these, the id from which on entries are about its present holder. */
  async beginnings(model: string, keys: Iterable<string>): Promise<Map<string, string>> {
    const byRecord = new Map([...keys].map((key) => [recordOf(model, key), key]));
    const marks = new Map<string, Mark[]>();
    for (const records of chunks([...byRecord.keys()], 500)) {
      const where = { record: { in: records }, event: { not: "" } };
      for (const mark of await tableOf(this.client).findMany({ where, orderBy: { changeId: "desc" } })) {
        addTo(marks, byRecord.get(mark.record) ?? "", mark);
      }
    }
    return new Map([...marks].map(([key, newestFirst]) => [key, beginningOf(newestFirst)]));
  }
}

function tableOf(client: Client): Delegate<Mark> {
  return delegateOf(client, "RegraftTimeline");
}

/** Hashed, because a key can be longer than an index allows, and MySQL would ignore its case. */
function recordOf(model: string, key: string): string {
  return createHash("sha256").update(`${model}/${key}`).digest("hex").slice(0, 32);
}

function eventOf({ action, soft, formerKey }: RowRecord, { undoes }: Entry): Mark["event"] {
  if (soft) return "";
  if (action === "insert" || formerKey !== undefined) return undoes ? `retaken:${undoes}` : "taken";
  return action !== "delete" ? "" : undoes ? "refreed" : "freed";
}

function beginningOf([latest, previous, ...earlier]: readonly Mark[]): string {
  if (!latest) return "";
  // If the key is in use although it was freed last, another program has taken it since.
  if (latest.event.endsWith("freed")) return `${latest.changeId}0`;
  const takesBack =
    latest.event.startsWith("retaken") &&
    (previous?.event === "refreed" || latest.event.endsWith(`:${previous?.changeId}`));
  return takesBack ? beginningOf(earlier) : latest.changeId;
}
