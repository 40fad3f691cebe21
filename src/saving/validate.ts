import type { RowChange } from "../graph/change.js";
import { tupleAfter } from "../graph/tuples.js";
import { isRequired } from "../schema/model.js";
import type { LookUp } from "./findings.js";
import type { Fault } from "./outcome.js";
import { checkReferences } from "./references.js";
import type { Rules } from "./rules.js";
import { checkUniqueness } from "./uniqueness.js";

/** Everything that is wrong with the merged aggregate, as far as the schema can tell. */
export async function validate(lookUp: LookUp, rules: Rules, changes: readonly RowChange[]): Promise<Fault[]> {
  const exists = await checkReferences(lookUp, changes);
  const unique = await checkUniqueness(lookUp, changes);
  const written = changes.filter(({ kind }) => kind === "insert" || kind === "update");
  return [
    ...written.flatMap((change) => [
      ...rules.check(change, {
        type: change.unreadable,
        exists: exists.byRow.get(change),
        unique: unique.byRow.get(change),
      }),
      ...unfilled(change),
    ]),
    ...crowded(changes),
    ...exists.elsewhere,
    ...unique.elsewhere,
  ];
}

/** Required values that no input supplies: a one-to-one that the row must have, or a column that forms cannot edit. */
function unfilled(change: RowChange): Fault[] {
  const { node, draft } = change;
  const missing = node.children.filter(
    (child) => isRequired(child) && tupleAfter(change, child.relation.fields).includes(null),
  );
  const fixed =
    change.kind === "insert"
      ? node.fixed.filter(
          (field) => !field.optional && !field.isUpdatedAt && tupleAfter(change, [field]).includes(null),
        )
      : [];
  return [
    ...missing.map(({ relation }): Fault => ({ problem: { code: "required" }, draft, subject: relation.name })),
    ...fixed.map(({ label }): Fault => ({ problem: { code: "cannotFill", params: { field: label } }, draft })),
  ];
}

/** Two rows in the one place of a one-to-one. */
function crowded(changes: readonly RowChange[]): Fault[] {
  const singles = changes.filter(({ kind, node }) => kind !== "delete" && node.relation && !node.relation.isList);
  const seen = new Map<RowChange | undefined, Set<string>>();
  return singles.flatMap(({ parent, node }): Fault[] => {
    const paths = seen.get(parent) ?? new Set();
    if (paths.has(node.path)) {
      return [{ problem: { code: "onlyOne" }, draft: parent?.draft, subject: node.relation?.name }];
    }
    seen.set(parent, paths.add(node.path));
    return [];
  });
}
