import { amend } from "../graph/change.js";
import type { Conflict } from "../graph/conflict.js";
import { type Merged, merge } from "../graph/merge.js";
import type { Digest } from "../graph/snapshot.js";
import type { AggregateNode } from "../schema/model.js";
import { valuesOfKeys } from "../schema/row-key.js";
import { addTo } from "../values/add-to.js";
import type { Values } from "../values/value.js";
import type { LookUp } from "./findings.js";
import type { Intent } from "./write-path.js";

/**
 * A soft-deleted row that the user asks to have back is still in the database, with all that it owned. So it is
 * loaded after all, merged like any other, and unmarked.
 */
export async function reloadAndMerge(
  { repository, actor }: LookUp,
  { node, key, mineFor, answers }: Intent,
  digest: Digest,
): Promise<Merged> {
  const revivals: Conflict[] = [];
  const revived = new Map<AggregateNode, Values[]>();
  for (;;) {
    const theirs = key && (await repository.load(actor, node, key, { revived }));
    const merged = merge(node, mineFor(theirs), theirs, answers, digest, new Date());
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
      revivals.push(conflict);
      for (const values of valuesOfKeys(conflict.node.model.key, [conflict.draft.base?.key ?? ""])) {
        addTo(revived, conflict.node, values);
      }
    }
  }
}
