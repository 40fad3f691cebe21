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

/** A time during which the record had one key. */
interface KeyPeriod {
  readonly key: string;
  /** Its entries have ids below this one. Absent for the latest period. */
  readonly before?: string;
}

interface PeriodEntry {
  readonly id: string;
  readonly key: string;
  /** True when the entry also changed other records. */
  readonly isShared: boolean;
  /** True when the entry deleted the record or changed its key. */
  readonly freesKey: boolean;
}

interface PeriodHistory {
  /** Newest first. */
  readonly entries: readonly PeriodEntry[];
  /** True when the key has older entries, which are about another record. */
  readonly hasOlder: boolean;
  /** The period before this one, if the record had another key or was restored by an undo. */
  readonly previous?: KeyPeriod;
}

const batchSize = 25;

/** Plans for the last record that had the key, of those that the history still knows. */
export async function planErasure(history: History, model: Model, key: string): Promise<ErasurePlan> {
  const entries: PeriodEntry[] = [];
  let leavesOlder = false;
  for (let period: KeyPeriod | undefined = { key }; period;) {
    const found = await readPeriod(history, model, period);
    for (const entry of found.entries) entries.push(entry);
    // The record may have had this key more than once. The earliest time decides.
    if (period.key === key) leavesOlder = found.hasOlder;
    period = found.previous;
  }
  const shared = entries.filter(({ isShared }) => isShared).length;
  return { model, key, entries, shared, hasLeftKey: entries[0]?.freesKey ?? false, leavesOlder };
}

/** Reads a key's entries backwards, until the record took the key or an earlier record freed it. */
async function readPeriod(history: History, model: Model, period: KeyPeriod): Promise<PeriodHistory> {
  const { key } = period;
  const entries: PeriodEntry[] = [];
  let start: { previous?: KeyPeriod } | undefined;
  for await (const entry of readTimeline(history, model, period)) {
    const rows = findErasable(entry, model, key);
    if (rows.size === 0) continue;
    const own = [...rows].filter((row) => row.model === model.name && !row.soft);
    const freesKey = own.some((row) => row.formerKey === key || (row.key === key && row.action === "delete"));
    if (start || (freesKey && entries.length > 0)) return { ...start, entries, hasOlder: true };

    const isShared = entry.changes.some((row) => row.action !== "keep" && !rows.has(row));
    entries.push({ id: entry.id, key, isShared, freesKey });
    const taking = own.find((row) => row.key === key && (row.action === "insert" || row.formerKey !== undefined));
    if (taking) start = { previous: await findPreviousPeriod(history, entry, taking) };
  }
  return { ...start, entries, hasOlder: false };
}

export function findErasable(entry: Entry, model: Model, key: string): Set<RowRecord> {
  return new Set(listSubjectRows(entry, { model, key }, () => true).filter(({ erasure }) => !erasure));
}

/** The period before the entry in which a row took its key. Undefined if the row was new then. */
async function findPreviousPeriod(history: History, entry: Entry, row: RowRecord): Promise<KeyPeriod | undefined> {
  if (row.formerKey !== undefined) return { key: row.formerKey, before: entry.id };
  const [undone] = entry.undoes ? await history.read([entry.undoes]) : [];
  const deleted = undone?.changes.filter(({ model, action }) => model === row.model && action === "delete") ?? [];
  // An undo gives a row a new key if its own is taken, and does not record which that was.
  const likeness = ({ key, before }: RowRecord): number =>
    key === row.key ? Infinity : Object.keys(before).filter((name) => before[name] === row.after[name]).length;
  const origin = deleted.reduce<RowRecord | undefined>(
    (best, each) => (best && likeness(best) >= likeness(each) ? best : each),
    undefined,
  );
  // This id sorts just after that of the undone entry, so the period includes the delete.
  return origin && { key: origin.key, before: `${entry.undoes}0` };
}

async function* readTimeline(history: History, model: Model, period: KeyPeriod): AsyncGenerator<Entry> {
  for (let { before } = period; ;) {
    const ids = await history.timelines.idsFor(model.name, period.key, before, batchSize);
    if (ids.length === 0) return;
    yield* await history.read(ids);
    before = ids.at(-1);
  }
}
