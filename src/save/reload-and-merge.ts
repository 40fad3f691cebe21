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
import type { SaveContext } from "./validation/findings.js";
import type { SaveCommand, PreparedChanges } from "./save-command.js";

export async function reloadAndMerge(
  lookUp: SaveContext,
  command: SaveCommand,
  digest: Digest,
): Promise<PreparedChanges> {
  const { node, keys, restoration } = command;
  const known = keys.filter((key) => key !== undefined);
  const loaded = await lookUp.repository.loadAll(lookUp.actor, node, known, { revived: restoration?.revived });
  const entities = await withOutOfScopeRows(lookUp, node, loaded);
  const byKey = new Map(known.map((key, index) => [key, entities[index]]));

  const all: Merged[] = [];
  for (const [index, key] of keys.entries()) {
    all.push(await mergeOne(lookUp, command, index, key && byKey.get(key), digest));
    if (index % 1000 === 999) await command.progress?.("checking", index + 1, keys.length);
  }
  const merged = {
    changes: all.flatMap(({ changes }) => changes),
    conflicts: all.flatMap(({ conflicts }) => conflicts),
    kept: all.flatMap(({ kept }) => kept),
  };
  command.adjust?.(merged.changes);
  return restoration?.finish(lookUp, merged) ?? { ...merged, outer: [] };
}

/**
 * A soft-deleted row that the user asks to have back is still in the database, with all that it owned. So it is loaded
 * after all, merged like any other, and unmarked.
 */
async function mergeOne(
  lookUp: SaveContext,
  { node, keys, mineFor, answers }: SaveCommand,
  index: number,
  first: Entity | undefined,
  digest: Digest,
): Promise<Merged> {
  const key = keys[index];
  let theirs = first;
  const revivals: Conflict[] = [];
  const revived = new Map<AggregateNode, Values[]>();
  for (;;) {
    const merged = merge(node, mineFor(theirs, index), theirs, answers, digest, new Date());
    const isNew = ({ id }: Conflict): boolean => !revivals.some((earlier) => earlier.id === id);
    const conflicts = merged.conflicts.filter(isNew);
    const asked = conflicts.filter(
      ({ kind, chosen, node }) => kind === "gone" && chosen === "mine" && node.model.softDelete,
    );
    if (asked.length === 0) {
      for (const change of merged.changes) {
        const mark = change.node.model.softDelete;
        if (mark && revivals.some(({ draft }) => draft === change.draft)) {
          amend(change, { [mark.name]: mark.type.kind === "boolean" ? false : null });
        }
      }
      return { ...merged, conflicts: [...revivals, ...conflicts] };
    }
    for (const conflict of asked) {
      assertMay(lookUp.actor, "create", conflict.node.model);
      revivals.push(conflict);
      for (const values of valuesOfKeys(conflict.node.model.key, [conflict.draft.base?.key ?? ""])) {
        addTo(revived, conflict.node, values);
      }
    }
    [theirs] = await withOutOfScopeRows(lookUp, node, [
      key && (await lookUp.repository.load(lookUp.actor, node, key, { revived })),
    ]);
  }
}
