import type { Actor } from "../../access/actor.js";
import { type RowChange, amend } from "../../merge/change.js";
import { writes } from "../../merge/tuples.js";
import { listSettables } from "../../schema/inputs.js";
import { groupBy } from "../../util/group-by.js";
import { findInitialValues } from "../records/given-values.js";

/** Gives new rows the `default` options that no form has offered, as for a hidden field or in an import. */
export async function applyDefaults(actor: Actor, changes: readonly RowChange[]): Promise<void> {
  const inserts = changes.filter(({ kind, draft }) => kind === "insert" && !draft?.base);
  for (const [node, rows] of groupBy(inserts, (change) => change.node)) {
    for (const settable of listSettables(node, "initial")) {
      const { name, fields, input } = settable;
      for (const change of rows) {
        const isDecided = input && (change.draft?.prefills?.has(name) || change.unreadable.has(input));
        if (isDecided || writes(change, fields)) continue;
        amend(change, (await findInitialValues(actor, node.model, settable)) ?? {});
      }
    }
  }
}
