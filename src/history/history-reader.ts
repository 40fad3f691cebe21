import type { Actor } from "../access/actor.js";
import type { Repository } from "../database/read/repository.js";
import type { Model } from "../schema/model.js";
import { type Entry, type RowRecord, firstKeptId, isEntryId } from "../state/entry.js";
import type { History } from "../state/history.js";
import { type VisibleEntry, toVisibleRow } from "./visible-entries.js";
import { HistoryVisibility } from "./visibility.js";
import { withTrueMoments } from "./true-moments.js";
import { listSubjectRows, ownsModel } from "./subject-rows.js";
import { mayUndo } from "./undoable.js";
import type { Schema } from "../schema/schema.js";
import { chunks } from "../util/chunks.js";

export interface EntryPage {
  readonly entries: readonly VisibleEntry[];
  /** Where the next page starts. */
  readonly before?: string;
}

export interface RecordRef {
  readonly model: Model;
  readonly key: string;
}

export interface EntryFilter {
  /** Only the rows of this model, and the rows that they own. */
  readonly model?: Model;
  /** With `model`, only one record. Its timeline is not filtered by `user` or `since`. */
  readonly key?: string;
  /** Part of the author's name. */
  readonly user?: string;
  /** Entry ids. */
  readonly before?: string;
  readonly since?: string;
}

/** In a list, an entry shows its first rows only. */
const maxListedRows = 30;
/** One page scans at most this many entries, however few of them the user may see. */
const defaultMaxScanned = 1000;
const batchSize = 26;

/** Reads the history for the user named in each call, who gets only the rows and fields that they may see. */
export class HistoryReader {
  constructor(
    private readonly history: History,
    private readonly repository: Repository,
    private readonly schema: Schema,
  ) {}

  /** Returns a page of entries, newest first. */
  async page(actor: Actor, filter: EntryFilter, size: number, maxScanned = defaultMaxScanned): Promise<EntryPage> {
    const { model, key, before } = filter;
    const { ids, stoppedAt } =
      model && key !== undefined
        ? { ids: await this.history.timelines.idsFor(model.name, key, before, maxScanned + 1), stoppedAt: undefined }
        : await this.history.findIds({ ...filter, model: model?.name }, maxScanned + 1);

    const entries: VisibleEntry[] = [];
    for (const some of chunks(ids.slice(0, maxScanned), Math.min(batchSize, size + 1))) {
      entries.push(...(await this.filterVisible(actor, await this.read(some), maxListedRows, filter)));
      if (entries.length > size) return { entries: entries.slice(0, size), before: entries[size - 1]?.id };
    }
    return { entries, before: ids.length > maxScanned ? ids[maxScanned - 1] : stoppedAt };
  }

  /**
   * Returns undefined when the user may see none of the entry. `whole` is the unfiltered entry for the write path, and
   * is present only if the user may undo it.
   */
  async entry(actor: Actor, id: string): Promise<{ seen: VisibleEntry; whole?: Entry } | undefined> {
    const found = isEntryId(id) ? await this.read([id]) : [];
    const [seen] = await this.filterVisible(actor, found, Infinity);
    return seen && { seen, whole: seen.undoable ? found[0] : undefined };
  }

  private async read(ids: readonly string[]): Promise<Entry[]> {
    return (await this.history.read(ids)).map((entry) => withTrueMoments(this.schema, entry));
  }

  private async filterVisible(
    actor: Actor,
    entries: readonly Entry[],
    maxRows: number,
    { model: top, key }: EntryFilter = {},
  ): Promise<VisibleEntry[]> {
    const picks = entries.map((entry) => ({
      entry,
      rows: top ? listSubjectRows(entry, { model: top, key }, (name) => ownsModel(top, name)) : entry.changes,
    }));
    // For a restricted role every row is checked, because the first rows may be the ones that it cannot see.
    const maxChecked = actor.role.grants.size > 0 ? Infinity : maxRows;
    const asked = picks.flatMap(({ entry, rows }) => withAncestors(entry, rows.slice(0, maxChecked)));
    const visibility = await HistoryVisibility.of(
      this.repository,
      this.history.timelines,
      actor,
      this.schema.seenBy(actor.role),
      asked,
    );
    const undoEntries = await this.history.findUndoEntries(entries.map(({ id }) => id));

    return picks.flatMap(({ entry, rows: all }): VisibleEntry[] => {
      const rows = all.slice(0, maxChecked);
      const visible = rows
        .filter((row) => visibility.sees(entry, row))
        .map((row) => ({ row, model: visibility.modelOf(row)! }));
      const seen = visible.map(({ row, model }) =>
        toVisibleRow(
          model,
          row,
          (target, key) => visibility.seesKey(entry, target, key),
          visibility.hasPage(entry, model, row.key),
        ),
      );
      if (seen.every(({ action }) => action === "keep")) return [];

      const { id, status, username, createdAt, undoes, complete } = entry;
      const isWhole = ({ action, links }: RowRecord, index: number): boolean =>
        action === "delete" || countLinks(links) === countLinks(seen[index]?.links ?? []);
      const undoable =
        complete &&
        visible.length === rows.length &&
        visible.every(({ row, model }, index) => isWhole(row, index) && mayUndo(actor, model, row));
      const undoneBy = undoEntries.find((other) => other.undoes === id);
      return [
        {
          id,
          status,
          username,
          createdAt,
          undoes,
          complete,
          ranAction: entry.changes[0]?.ranAction,
          erased: entry.changes[0]?.erasure ? "record" : entry.changes[0]?.partlyErased && "part",
          rows: seen.slice(0, maxRows),
          cut: seen.length > maxRows || all.length > maxChecked,
          several:
            (maxChecked === maxRows ? all : visible.map(({ row }) => row)).filter(({ parent }) => parent === undefined)
              .length > 1,
          undoesPruned: undoes !== null && undoes < firstKeptId(this.schema.historyDays),
          undoable,
          undoneBy,
        },
      ];
    });
  }
}

function withAncestors({ changes }: Entry, rows: readonly RowRecord[]): RowRecord[] {
  const found = new Set(rows);
  for (const { parent = -1 } of found) if (changes[parent]) found.add(changes[parent]);
  return [...found];
}

function countLinks(links: RowRecord["links"]): number {
  return links.reduce((sum, { added, removed }) => sum + added.length + removed.length, 0);
}
