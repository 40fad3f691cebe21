import { type Actor, seesAllRows, system } from "../../access/actor.js";
import { scopeDefaultsFor } from "../../database/query/scope.js";
import { type RowChange, amend, groupByModel, isRemoval } from "../../merge/change.js";
import { writes } from "../../merge/tuples.js";
import { keyOf } from "../../schema/row-key.js";
import type { Values } from "../../column-types/value.js";
import { type SaveContext, issueAt } from "./issue-collector.js";
import type { ValidationIssue } from "./issue.js";
import { isOneToMany } from "../../schema/links.js";

/** Fills the unset fields of new rows from the user's scope. A conflicting value is kept here, and refused later. */
export function applyScopeDefaults(actor: Actor, changes: readonly RowChange[]): void {
  for (const [model, rows] of groupByModel(changes.filter(({ kind }) => kind === "insert"))) {
    const defaults = scopeDefaultsFor(actor, model);
    for (const field of model.fields.filter(({ name }) => Object.hasOwn(defaults, name))) {
      for (const row of rows) {
        // Only the root's form is prefilled from the scope. In a child row, an unticked checkbox counts as unset.
        const unticked =
          row.parent &&
          !row.draft?.deliberate &&
          field.type.control === "checkbox" &&
          !row.set[field.name] &&
          !field.optional;
        if (unticked || !writes(row, [field])) amend(row, { [field.name]: defaults[field.name] ?? null });
      }
    }
  }
}

/** Checks that the saved rows are in the user's scope. Only the database can tell, so call it after writing. */
export async function checkScopes(
  { repository, actor }: SaveContext,
  changes: readonly RowChange[],
  valuesOf: (change: RowChange) => Values,
  hooksRan: boolean,
): Promise<ValidationIssue[]> {
  const issues: ValidationIssue[] = [];
  const problem = { code: "outOfScope" } as const;
  const outOfScope = new Set<RowChange | undefined>();
  const survivors = changes.filter((change) => !isRemoval(change));

  // Unwritten rows are checked too, because a scope may depend on the rows that a row owns.
  for (const [model, rows] of groupByModel(survivors)) {
    if (seesAllRows(actor, model)) continue;
    const keyAfter = (row: RowChange): string => keyOf(model.key, valuesOf(row));
    const visible = await repository.visibleKeys(actor, model, rows.map(keyAfter));
    // A row may be missing because a hook deleted it, so find out which of the invisible rows still exist.
    const outside = await repository.visibleKeys(
      system,
      model,
      rows.map(keyAfter).filter((key) => !visible.has(key)),
    );
    for (const row of rows) {
      if (hooksRan ? outside.has(keyAfter(row)) : !visible.has(keyAfter(row))) outOfScope.add(row);
    }
  }
  for (const row of survivors) {
    if (outOfScope.has(row) && !outOfScope.has(row.parent)) {
      issues.push(issueAt(row, findOutOfScopeField(actor, row), problem));
    }
    for (const { link, added, removed } of row.links) {
      if (!isOneToMany(link) || seesAllRows(actor, link.target)) continue;
      const keys = new Set([...added, ...removed]);
      const visible = await repository.visibleKeys(actor, link.target, keys);
      if (visible.size < keys.size) issues.push(issueAt(row, link.name, problem));
    }
  }
  return issues;
}

function findOutOfScopeField(actor: Actor, change: RowChange): string | undefined {
  const { model } = change.node;
  const defaults = scopeDefaultsFor(actor, model);
  const differs = ({ name, codec }: (typeof model.fields)[number]): boolean =>
    Object.hasOwn(defaults, name) && codec.show(defaults[name] ?? null) !== codec.show(change.set[name] ?? null);
  return model.fields.find((field) => Object.hasOwn(change.set, field.name) && differs(field))?.name;
}
