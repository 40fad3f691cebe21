import { assertMay } from "../access/actor.js";
import { amend } from "../merge/change.js";
import type { Conflict } from "../merge/conflict.js";
import type { Entity } from "../merge/entity.js";
import { merge, type Merged } from "../merge/merge.js";
import type { Digest } from "../merge/snapshot.js";
import type { AggregateNode } from "../schema/model.js";
import { valuesOfKeys } from "../schema/row-key.js";
import { addTo } from "../util/add-to.js";
import type { Values } from "../column-types/value.js";
import { withOutOfScopeRows } from "./out-of-scope-rows.js";
import type { SaveContext } from "./validation/issue-collector.js";
import type { SaveCommand, PreparedChanges } from "./save-command.js";

export async function reloadAndMerge(
  context: SaveContext,
  command: SaveCommand,
  digest: Digest,
): Promise<PreparedChanges> {
  const { node, keys, restoration } = command;
  const known = keys.filter((key) => key !== undefined);
  const revived = command.revives ? new Map([[node, known]]) : restoration?.revived;
  const loaded = await context.repository.loadAll(context.actor, node, known, { revived });
  const entities = await withOutOfScopeRows(context, node, loaded);
  const byKey = new Map(known.map((key, index) => [key, entities[index]]));

  const all: Merged[] = [];
  for (const [index, key] of keys.entries()) {
    all.push(await mergeOne(context, command, index, key && byKey.get(key), digest));
    if (index % 1000 === 999) await command.progress?.("checking", index + 1, keys.length);
  }
  const merged = {
    changes: all.flatMap(({ changes }) => changes),
    conflicts: all.flatMap(({ conflicts }) => conflicts),
    kept: all.flatMap(({ kept }) => kept),
  };
  command.adjust?.(merged.changes);
  return restoration?.finish(context, merged) ?? { ...merged, outer: [] };
}

/**
 * Merges one record. If the user asks to restore a soft-deleted row, that row is still in the database with its owned
 * rows, so the record is reloaded with it and merged again, and the soft-delete mark is cleared.
 */
async function mergeOne(
  context: SaveContext,
  { node, keys, mineFor, answers, combinesTexts }: SaveCommand,
  index: number,
  first: Entity | undefined,
  digest: Digest,
): Promise<Merged> {
  const key = keys[index];
  let theirs = first;
  const restoreConflicts: Conflict[] = [];
  const revived = new Map<AggregateNode, Values[]>();
  for (;;) {
    const merged = merge(node, mineFor(theirs, index), theirs, answers, digest, new Date(), combinesTexts);
    const isNew = ({ id }: Conflict): boolean => !restoreConflicts.some((earlier) => earlier.id === id);
    const conflicts = merged.conflicts.filter(isNew);
    const asked = conflicts.filter(
      ({ kind, chosen, node }) => kind === "gone" && chosen === "mine" && node.model.softDelete,
    );
    if (asked.length === 0) {
      for (const change of merged.changes) {
        const mark = change.node.model.softDelete;
        if (mark && restoreConflicts.some(({ draft }) => draft === change.draft)) {
          amend(change, { [mark.name]: mark.type.softDelete!.live });
        }
      }
      return { ...merged, conflicts: [...restoreConflicts, ...conflicts] };
    }
    for (const conflict of asked) {
      assertMay(context.actor, "create", conflict.node.model);
      restoreConflicts.push(conflict);
      for (const values of valuesOfKeys(conflict.node.model.key, [conflict.draft.base?.key ?? ""])) {
        addTo(revived, conflict.node, values);
      }
    }
    [theirs] = await withOutOfScopeRows(context, node, [
      key && (await context.repository.load(context.actor, node, key, { revived })),
    ]);
  }
}
