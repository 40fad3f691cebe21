import type { Actor } from "../access/actor.js";
import type { Repository } from "../database/read/repository.js";
import { chunks } from "../database/query/where.js";
import type { Model } from "../schema/model.js";
import { type Entry, type RowRecord, isEntryId } from "../state/entry.js";
import type { History } from "../state/history.js";
import { type VisibleEntry, toVisibleRow } from "./visible-entries.js";
import { HistoryVisibility } from "./visibility.js";
import { withTrueMoments } from "./true-moments.js";
import { mayUndo } from "./undoable.js";
import type { Schema } from "../schema/schema.js";

export interface EntryPage {
  readonly entries: readonly VisibleEntry[];
  /** Where the next page starts. */
  readonly before?: string;
}

export interface RecordRef {
  readonly model: Model;
  readonly key: string;
}

/** In a list, an entry shows its first rows only. */
const mostListedRows = 30;
/** One page looks at no more entries than this, however few of them the user may see. */
const usualScan = 1000;
const batch = 26;

/** Reads the history for the user named in each call, who gets only the rows and fields that they may see. */
export class HistoryReader {
  constructor(
    private readonly history: History,
    private readonly repository: Repository,
    private readonly schema: Schema,
  ) {}

  /** The newest first. With a subject, what happened to that record and to its parts. */
  async page(
    actor: Actor,
    subject: RecordRef | undefined,
    before: string | undefined,
    size: number,
    mostScanned = usualScan,
  ): Promise<EntryPage> {
    const ids = await (subject
      ? this.history.timelines.idsFor(subject.model.name, subject.key, before, mostScanned + 1)
      : this.history.idsBefore(before, mostScanned + 1));

    const entries: VisibleEntry[] = [];
    for (const some of chunks(ids.slice(0, mostScanned), Math.min(batch, size + 1))) {
      entries.push(...(await this.screen(actor, await this.read(some), mostListedRows, subject)));
      if (entries.length > size) return { entries: entries.slice(0, size), before: entries[size - 1]?.id };
    }
    return { entries, before: ids.length > mostScanned ? ids[mostScanned - 1] : undefined };
  }

  /** Undefined when the user may see nothing of it. `whole` is for the write path, and is there if they may undo it. */
  async entry(actor: Actor, id: string): Promise<{ seen: VisibleEntry; whole?: Entry } | undefined> {
    const found = isEntryId(id) ? await this.read([id]) : [];
    const [seen] = await this.screen(actor, found, Infinity);
    return seen && { seen, whole: seen.undoable ? found[0] : undefined };
  }

  private async read(ids: readonly string[]): Promise<Entry[]> {
    return (await this.history.read(ids)).map((entry) => withTrueMoments(this.schema, entry));
  }

  private async screen(
    actor: Actor,
    entries: readonly Entry[],
    most: number,
    subject?: RecordRef,
  ): Promise<VisibleEntry[]> {
    const picks = entries.map((entry) => ({ entry, rows: subject ? rowsOf(entry, subject) : entry.changes }));
    // For a role with limits of its own, the first rows may be the very ones that it cannot see.
    const judged = actor.role.grants.size > 0 ? Infinity : most;
    const asked = picks.flatMap(({ entry, rows }) => withAncestors(entry, rows.slice(0, judged)));
    const visibility = await HistoryVisibility.of(
      this.repository,
      this.history.timelines,
      actor,
      this.schema.seenBy(actor.role),
      asked,
    );
    const undoings = await this.history.findUndoEntries(entries.map(({ id }) => id));

    return picks.flatMap(({ entry, rows: all }): VisibleEntry[] => {
      const rows = all.slice(0, judged);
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
        action === "delete" || countOf(links) === countOf(seen[index]?.links ?? []);
      const undoable =
        complete &&
        visible.length === rows.length &&
        visible.every(({ row, model }, index) => isWhole(row, index) && mayUndo(actor, model, row));
      const undoneBy = undoings.find((other) => other.undoes === id);
      return [
        {
          id,
          status,
          username,
          createdAt,
          undoes,
          complete,
          rows: seen.slice(0, most),
          cut: seen.length > most || all.length > judged,
          several:
            (judged === most ? all : visible.map(({ row }) => row)).filter(({ parent }) => parent === undefined)
              .length > 1,
          undoable,
          undoneBy,
        },
      ];
    });
  }
}

/** The record itself, and all that is or was under it. */
function rowsOf({ changes }: Entry, { model, key }: RecordRef): RowRecord[] {
  const isSubject = (name: string, other: string | undefined): boolean => name === model.name && other === key;
  const known = new Map<RowRecord, boolean>();
  const belongs = (row: RowRecord | undefined): boolean => {
    if (!row) return false;
    if (!known.has(row)) {
      const itself = isSubject(row.model, row.key) || isSubject(row.model, row.formerKey);
      const owned = row.owners.some(([name, other]) => isSubject(name, other)) && leadsTo(model, row.model);
      known.set(row, itself || owned || belongs(changes[row.parent ?? -1]) || belongs(changes[row.formerParent ?? -1]));
    }
    return known.get(row)!;
  };
  return changes.filter(belongs);
}

/** Whether the role knows of a way down from a model to a part of it. */
function leadsTo(top: Model, name: string): boolean {
  const reached = new Set([top]);
  for (const model of reached) {
    const parts = model.relations.filter(({ hidden, target, back }) => !hidden && target.owners.includes(back));
    if (parts.some(({ target }) => target.name === name)) return true;
    for (const { target } of parts) reached.add(target);
  }
  return false;
}

function withAncestors({ changes }: Entry, rows: readonly RowRecord[]): RowRecord[] {
  const found = new Set(rows);
  for (const { parent = -1 } of found) if (changes[parent]) found.add(changes[parent]);
  return [...found];
}

function countOf(links: RowRecord["links"]): number {
  return links.reduce((sum, { added, removed }) => sum + added.length + removed.length, 0);
}
