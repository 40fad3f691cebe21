// Erases what the history holds about one record and the rows that it owns.
import { randomUUID } from "node:crypto";
import type { Actor } from "../access/actor.js";
import type { Model } from "../schema/model.js";
import { type Entry, type RowRecord, blankRow, newEntryId } from "../state/entry.js";
import type { History } from "../state/history.js";
import { rowsOf } from "./subject-rows.js";
import { fingerprintRights } from "./viewpoint.js";

export interface ErasurePlan {
  readonly model: Model;
  readonly key: string;
  /** The record's key in each entry that holds something of it. */
  readonly entries: readonly { readonly id: string; readonly key: string }[];
  /** How many of those entries also changed other records. */
  readonly shared: number;
}

const batchSize = 25;

export async function planErasure(history: History, model: Model, key: string): Promise<ErasurePlan> {
  const entries: { id: string; key: string }[] = [];
  const shared = new Set<string>();
  const timelines: { key: string; before?: string }[] = [{ key }];
  for (const timeline of timelines) {
    for await (const entry of readTimeline(history, model, timeline.key, timeline.before)) {
      const rows = findErasable(entry, model, timeline.key);
      if (rows.size > 0) entries.push({ id: entry.id, key: timeline.key });
      if (rows.size > 0 && entry.changes.some((row) => row.action !== "keep" && !rows.has(row))) shared.add(entry.id);

      const own = entry.changes.find((row) => row.model === model.name && row.key === timeline.key);
      if (own?.formerKey !== undefined) timelines.push({ key: own.formerKey, before: entry.id });
      // Before the record took a former key, that key was another record's.
      const tookKey = own?.formerKey !== undefined || (own?.action === "insert" && !own.soft && !entry.undoes);
      if (tookKey && timeline.before) break;
    }
  }
  const distinct = new Map(entries.map((each) => [`${each.id}/${each.key}`, each]));
  return { model, key, entries: [...distinct.values()], shared: shared.size };
}

/** Returns the id of the entry that records the erasure. */
export async function erase(history: History, actor: Actor, { model, key, entries }: ErasurePlan): Promise<string> {
  const id = newEntryId();
  // Written first, so that nothing is ever erased without a trace.
  await history.add(
    {
      id,
      token: randomUUID(),
      status: "updated",
      userId: actor.user.id,
      username: actor.user.name,
      viewpoint: fingerprintRights(actor),
      model: model.name,
      recordKey: key,
      undoes: null,
      complete: false,
      changes: [{ ...blankRow, action: "update", erasure: true, model: model.name, namespace: model.namespace, key }],
      createdAt: new Date(),
    },
    {},
  );
  // Oldest first, so that an erasure that was cut off can still find the former keys when it is repeated.
  for (const each of entries.toSorted((a, b) => a.id.localeCompare(b.id))) {
    await history.removeRows(each.id, (entry) => omitRows(entry.changes, findErasable(entry, model, each.key)));
  }
  return id;
}

async function* readTimeline(history: History, model: Model, key: string, from?: string): AsyncGenerator<Entry> {
  for (let before = from; ;) {
    const ids = await history.timelines.idsFor(model.name, key, before, batchSize);
    if (ids.length === 0) return;
    yield* await history.read(ids);
    before = ids.at(-1);
  }
}

function findErasable(entry: Entry, model: Model, key: string): Set<RowRecord> {
  const rows = rowsOf(
    entry,
    (name, other) => name === model.name && other === key,
    () => true,
  );
  return new Set(rows.filter(({ erasure }) => !erasure));
}

function omitRows(rows: readonly RowRecord[], omitted: ReadonlySet<RowRecord>): RowRecord[] {
  const kept = rows.filter((row) => !omitted.has(row));
  const indexes = new Map(kept.map((row, index) => [row, index]));
  const moved = (index = -1): number | undefined => indexes.get(rows[index]!);
  return kept.map((row, index) => ({
    ...row,
    parent: moved(row.parent),
    formerParent: moved(row.formerParent),
    partlyErased: index === 0 || undefined,
  }));
}
