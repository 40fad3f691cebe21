// Finds the entries about one record, under each key that it has had. Other records may have had those keys too.
import type { Model } from "../schema/model.js";
import type { Entry, RowRecord } from "../state/entry.js";
import type { History } from "../state/history.js";
import { listSubjectRows } from "./subject-rows.js";

export interface ErasurePlan {
  readonly model: Model;
  readonly key: string;
  /** The record's key in each entry that holds something of it, newest first. */
  readonly entries: readonly { readonly id: string; readonly key: string }[];
  /** How many of those entries also changed other records. */
  readonly shared: number;
  /** The record was deleted or got another key, so a row that has the key now is another one. */
  readonly hasLeftKey: boolean;
  /** Older entries under the key are about another record, and stay. */
  readonly leavesOlder: boolean;
}

/** A time during which the record had one key. It ends before an entry id. */
interface Stretch {
  readonly key: string;
  readonly before?: string;
}

const batchSize = 25;

/** Plans for the last record that had the key, of those that the history still knows. */
export async function planErasure(history: History, model: Model, key: string): Promise<ErasurePlan> {
  const entries: { id: string; key: string }[] = [];
  let [shared, hasLeftKey, leavesOlder] = [0, false, false];
  const stretches: Stretch[] = [{ key }];
  for (const stretch of stretches) {
    if (stretch.key === key) leavesOlder = false;
    let [isFirst, hasBegun] = [true, false];
    for await (const entry of readTimeline(history, model, stretch)) {
      const rows = findErasable(entry, model, stretch.key);
      if (rows.size === 0) continue;
      const own = [...rows].filter((row) => row.model === model.name && !row.soft);
      const frees = own.some(
        (row) => row.formerKey === stretch.key || (row.key === stretch.key && row.action === "delete"),
      );
      if (hasBegun || (frees && !isFirst)) {
        leavesOlder ||= stretch.key === key;
        break;
      }
      if (entries.length === 0) hasLeftKey = frees;
      isFirst = false;
      entries.push({ id: entry.id, key: stretch.key });
      if (entry.changes.some((row) => row.action !== "keep" && !rows.has(row))) shared++;

      const taking = own.find(
        (row) => row.key === stretch.key && (row.action === "insert" || row.formerKey !== undefined),
      );
      hasBegun = taking !== undefined;
      if (taking) stretches.push(...(await findOrigin(history, entry, taking)));
    }
  }
  return { model, key, entries, shared, hasLeftKey, leavesOlder };
}

export function findErasable(entry: Entry, model: Model, key: string): Set<RowRecord> {
  return new Set(listSubjectRows(entry, { model, key }, () => true).filter(({ erasure }) => !erasure));
}

/** Where the history of a row goes on, before the entry in which it took its key. */
async function findOrigin(history: History, entry: Entry, row: RowRecord): Promise<Stretch[]> {
  if (row.formerKey !== undefined) return [{ key: row.formerKey, before: entry.id }];
  const [undone] = entry.undoes ? await history.read([entry.undoes]) : [];
  const deleted = undone?.changes.filter(({ model, action }) => model === row.model && action === "delete") ?? [];
  // An undo gives a row a new key if its own is taken, and does not record which that was.
  const likeness = ({ key, before }: RowRecord): number =>
    key === row.key ? Infinity : Object.keys(before).filter((name) => before[name] === row.after[name]).length;
  const origin = deleted.reduce<RowRecord | undefined>(
    (best, each) => (best && likeness(best) >= likeness(each) ? best : each),
    undefined,
  );
  return origin ? [{ key: origin.key, before: `${entry.undoes}0` }] : [];
}

async function* readTimeline(history: History, model: Model, stretch: Stretch): AsyncGenerator<Entry> {
  for (let { before } = stretch; ;) {
    const ids = await history.timelines.idsFor(model.name, stretch.key, before, batchSize);
    if (ids.length === 0) return;
    yield* await history.read(ids);
    before = ids.at(-1);
  }
}
