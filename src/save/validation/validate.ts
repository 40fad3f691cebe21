import { type RowChange, isRemoval } from "../../merge/change.js";
import { tupleAfter } from "../../merge/tuples.js";
import type { SaveContext } from "./issue-collector.js";
import { checkReferences } from "./references.js";
import { checkRowCounts } from "./row-counts.js";
import type { Rules } from "./rules.js";
import { checkUniqueness } from "./uniqueness.js";
import type { ValidationIssue } from "./issue.js";
import { checkDatabaseTypes } from "./database-types.js";
import { isRequired } from "../../schema/foreign-keys.js";

/** Validates the merged aggregate against the schema. Restored texts skip the length check, as they fitted before. */
export async function validate(
  context: SaveContext,
  rules: Rules,
  changes: readonly RowChange[],
  restoring: boolean,
): Promise<ValidationIssue[]> {
  // Looking up a key that is not valid for its type would fail, so report only that.
  const malformed = await checkDatabaseTypes(context, changes);
  const isBadKey = ({ draft, subject }: ValidationIssue): boolean =>
    changes.some(
      (change) =>
        change.draft === draft && change.node.model.fields.some(({ name, isRaw }) => name === subject && !isRaw),
    );
  if (malformed.some(isBadKey)) return malformed;
  const exists = await checkReferences(context, changes, restoring);
  const unique = await checkUniqueness(context, changes);
  const written = changes.filter(({ kind }) => kind === "insert" || kind === "update");
  return [
    ...written.flatMap((change) => [
      ...rules
        .check(change, {
          type: change.unreadable,
          exists: exists.byRow.get(change),
          unique: unique.byRow.get(change),
        })
        .filter(({ problem }) => !(restoring && problem.code === "tooLong"))
        .filter(({ problem, subject }) => !(problem.code === "required" && isInImage(change, subject))),
      ...findMissingOneToOnes(change),
    ]),
    ...malformed,
    ...findOverfilledOneToOnes(changes),
    ...checkRowCounts(changes),
    ...exists.elsewhere,
    ...unique.elsewhere,
  ];
}

/** Whether an undo has the field's exact value, although the history's record of the row does not. */
function isInImage({ image, node }: RowChange, name: string | undefined): boolean {
  const field = node.model.fields.find((each) => each.name === name);
  return !!field && !!image?.keepsKey && image.row.values.get(field.column) != null;
}

/** Reports the required one-to-one rows that are missing. */
function findMissingOneToOnes(change: RowChange): ValidationIssue[] {
  return change.node.children
    .filter((child) => isRequired(child) && tupleAfter(change, child.relation.fields).includes(null))
    .map(({ relation }) => ({ problem: { code: "required" }, draft: change.draft, subject: relation.name }));
}

/** Required values of a new row that neither the form nor a hook has supplied. */
export function findMissingValues(change: RowChange): ValidationIssue[] {
  const { node, draft, kind } = change;
  if (kind !== "insert") return [];
  return node.model.fields
    .filter((field) => field.filledLater || node.fixed.includes(field))
    .filter(
      (field) =>
        !isInImage(change, field.name) &&
        !field.optional &&
        !field.isUpdatedAt &&
        !field.generated &&
        !field.derive &&
        tupleAfter(change, [field]).includes(null),
    )
    .map(({ label }) => ({ problem: { code: "cannotFill", params: { field: label } }, draft }));
}

/** Reports the one-to-one relations that would hold two rows. */
function findOverfilledOneToOnes(changes: readonly RowChange[]): ValidationIssue[] {
  const singles = changes.filter((change) => !isRemoval(change) && change.node.relation?.isList === false);
  const seen = new Map<RowChange | undefined, Set<string>>();
  return singles.flatMap(({ parent, node }): ValidationIssue[] => {
    const paths = seen.get(parent) ?? new Set();
    if (paths.has(node.path) || parent?.entity?.outOfScopeRows?.has(node.relation?.name ?? "")) {
      return [{ problem: { code: "onlyOne" }, draft: parent?.draft, subject: node.relation?.name }];
    }
    seen.set(parent, paths.add(node.path));
    return [];
  });
}
