import { system } from "../access/actor.js";
import { type CascadedRows, type CascadedRow, holdsFile } from "../database/read/cascaded-rows.js";
import type { Repository } from "../database/read/repository.js";
import { type RowChange, isWritten, isRootChange } from "../merge/change.js";
import type { LinkChange } from "../merge/merged-row.js";
import { writes } from "../merge/tuples.js";
import type { Field, Model, Relation } from "../schema/model.js";
import { keyOf } from "../schema/row-key.js";
import { addTo } from "../util/add-to.js";
import type { Values } from "../column-types/value.js";
import { isOneToMany } from "../schema/links.js";

/** One row of a save, before and after, whether the form or a cascade changed it. */
export interface RowTransition {
  readonly model: Model;
  /** Absent for a new row. */
  readonly before?: Values;
  /** Absent for a deleted row. */
  after?: Values;
  /** Whether the user changed this field, rather than a hook or the database. */
  readonly isMeant: (field: Field) => boolean;
  readonly links: readonly LinkChange[];
  readonly written: boolean;
  readonly swept: boolean;
  readonly via?: Relation;
  parent?: RowTransition;
  formerParent?: RowTransition;
}

export interface AppliedChanges {
  /** The changes, with each row after its parent. */
  readonly changes: readonly RowChange[];
  readonly cascaded: CascadedRows;
  readonly valuesOf: (change: RowChange) => Values;
  /** True when a hook deleted the record, and with it all the rows that it owned. */
  readonly vanished?: boolean;
  /** Lists each record, also one in which Regraft wrote nothing. */
  readonly withAllRoots?: boolean;
}

/** Lists the transitions of the written rows and their ancestors. */
export function listRowTransitions({
  changes,
  cascaded,
  valuesOf,
  vanished,
  withAllRoots,
}: AppliedChanges): RowTransition[] {
  const needed = new Set<RowChange>();
  for (const change of changes.filter((each) => vanished || isWritten(each) || (withAllRoots && isRootChange(each)))) {
    for (const start of [change, change.formerParent]) {
      for (let each = start; each && !needed.has(each); each = each.parent) needed.add(each);
    }
  }

  const root = changes.find((change) => isRootChange(change) && needed.has(change)) ?? changes[0];
  if (root) needed.add(root);

  const unlinked = (row: RowChange | CascadedRow): LinkChange[] =>
    [...(cascaded.links.get(row) ?? [])].map(([link, removed]) => ({ link, added: [], removed }));
  const steps = new Map<RowChange | CascadedRow | undefined, RowTransition>();
  for (const change of changes.filter((each) => needed.has(each) && !(vanished && each.kind === "insert"))) {
    const { node, kind, parent, entity } = change;
    const swept = !isRootChange(change) && !parent;
    const lost = node.links.filter((link) => vanished && kind !== "delete" && !isOneToMany(link));
    steps.set(change, {
      model: node.model,
      before: kind === "insert" ? undefined : change.before,
      after: kind === "delete" || (vanished && !swept) ? undefined : valuesOf(change),
      isMeant: (field) => writes(change, [field]) && !change.automatic.includes(field.name),
      links:
        lost.length > 0
          ? lost.map((link) => ({ link, added: [], removed: entity?.links.get(link.name) ?? [] }))
          : [...change.links, ...unlinked(change)],
      written: kind !== "keep",
      swept,
      via: node.relation,
      parent: steps.get(swept ? root : parent),
    });
  }
  for (const change of changes) {
    const step = steps.get(change);
    if (step) step.formerParent = steps.get(change.formerParent);
  }

  for (const row of cascaded.rows) {
    const { model, before, deleted, via, cause } = row;
    steps.set(row, {
      model,
      before,
      after: deleted ? undefined : before,
      isMeant: (field) => model.relations.some(({ fields }) => fields.includes(field)),
      links: unlinked(row),
      written: true,
      swept: true,
      via,
      parent: steps.get(cause) ?? steps.get(root),
    });
  }
  return [...steps.values()];
}

/** Rereads the written rows, because the database fills in defaults, runs triggers and reformats JSON. */
export async function readBack(repository: Repository, steps: readonly RowTransition[]): Promise<void> {
  const byModel = new Map<Model, RowTransition[]>();
  for (const step of steps) if (step.after) addTo(byModel, step.model, step);

  for (const [model, own] of byModel) {
    // Reread only the fields read before. For a row that just lost a reference, those are the ones that can change.
    const isKnown = ({ name }: Field): boolean => own.some(({ before }) => !before || Object.hasOwn(before, name));
    const fields = model.fields.filter((field) => !holdsFile(model, field) && isKnown(field));
    const rows = await repository.find(
      system,
      model,
      model.key,
      own.map(({ after = {} }) => after),
      fields,
    );
    const byKey = new Map(rows.map((row) => [keyOf(model.key, row), row]));
    for (const step of own) {
      const [after, found] = [{ ...step.after }, byKey.get(keyOf(model.key, step.after ?? {}))];
      for (const name in found) if (!step.before || Object.hasOwn(step.before, name)) after[name] = found[name]!;
      step.after = after;
    }
  }
}
