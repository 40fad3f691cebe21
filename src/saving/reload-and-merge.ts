import { amend } from "../graph/change.js";
import type { Conflict } from "../graph/conflict.js";
import { merge } from "../graph/merge.js";
import type { Digest } from "../graph/snapshot.js";
import type { AggregateNode } from "../schema/model.js";
import { valuesOfKeys } from "../schema/row-key.js";
import { addTo } from "../values/add-to.js";
import type { Values } from "../values/value.js";
import { withBeyond } from "./beyond.js";
import type { LookUp } from "./findings.js";
import type { Intent, Prepared } from "./intent.js";

/**
 * A soft-deleted row that the user asks to have back is still in the database, with all that it owned. So it is
 * loaded after all, merged like any other, and unmarked.
 */
export async function reloadAndMerge(
  lookUp: LookUp,
  { node, key, mineFor, answers, restoration }: Intent,
  digest: Digest,
): Promise<Prepared> {
  const { repository, actor } = lookUp;
  const revivals: Conflict[] = [];
  const revived = new Map<AggregateNode, Values[]>(restoration?.revived);
  for (;;) {
    const seen = key && (await repository.load(actor, node, key, { revived }));
    const theirs = seen && (await withBeyond(lookUp, node, seen));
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
      return restoration?.finish(lookUp, merged) ?? { ...merged, conflicts: [...revivals, ...conflicts], outer: [] };
    }
    for (const conflict of asked) {
      revivals.push(conflict);
      for (const values of valuesOfKeys(conflict.node.model.key, [conflict.draft.base?.key ?? ""])) {
        addTo(revived, conflict.node, values);
      }
    }
  }
}
