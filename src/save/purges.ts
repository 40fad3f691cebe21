import { type RowChange, recordOf } from "../merge/change.js";
import type { AggregateNode } from "../schema/model.js";
import { hasNull, keyOf, rename, recordIdOf } from "../schema/row-key.js";
import { addTo } from "../util/add-to.js";
import type { SaveContext } from "./validation/issue-collector.js";
import { holdsForeignKey } from "../schema/foreign-keys.js";
import { emptyMap } from "../util/to-map.js";

/**
 * Finds the soft-deleted rows whose owners are being hard-deleted, and all the rows that they own. No form includes
 * them, and their hooks already ran when they were soft-deleted.
 */
export async function findPurges(
  { repository, actor }: SaveContext,
  changes: readonly RowChange[],
): Promise<RowChange[]> {
  const deleted = new Map<AggregateNode, RowChange[]>();
  for (const change of changes) if (change.kind === "delete") addTo(deleted, change.node, change);
  const known = new Set(deleted.size > 0 ? changes.map(recordOf) : []);
  const purges: RowChange[] = [];
  const queue = [...deleted].map(([node, parents]) => ({ node, parents, marked: false }));
  for (const { node, parents, marked } of queue) {
    for (const child of node.children) {
      const { model, relation } = child;
      if (holdsForeignKey(relation) || !(marked || model.softDelete)) continue;
      const { fields, references } = relation.back;
      const byKey = new Map(
        parents
          .filter(({ before }) => !hasNull(references, before))
          .map((parent) => [keyOf(references, parent.before), parent]),
      );
      const keys = [...byKey.values()].map(({ before }) => rename(references, fields, before));
      const found = (await repository.find(actor, model, fields, keys, [...model.fields]))
        .filter((before) => !known.has(recordIdOf(model, before)))
        .map((before): RowChange => {
          const parent = byKey.get(keyOf(references, rename(fields, references, before)));
          return {
            kind: "delete",
            node: child,
            parent,
            before,
            soft: false,
            unseen: true,
            set: {},
            automatic: [],
            joins: [],
            links: [],
            unreadable: emptyMap,
          };
        });
      purges.push(...found);
      if (found.length > 0) queue.push({ node: child, parents: found, marked: true });
    }
  }
  return purges;
}
