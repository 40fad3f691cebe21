import { type Actor, seesAllRows, system } from "../../access/actor.js";
import { scopeDefaultsFor } from "../../database/query/scope.js";
import { type RowChange, amend, groupByModel, isRemoval } from "../../merge/change.js";
import { writes } from "../../merge/tuples.js";
import { isOneToMany } from "../../schema/model.js";
import { keyOf } from "../../schema/row-key.js";
import type { Values } from "../../column-types/value.js";
import { type SaveContext, issueAt } from "./findings.js";
import type { ValidationIssue } from "./issue.js";

/** Gives new rows the values of the user's scope, where they have none. Another value is refused later, and not replaced. */
export function applyScopeDefaults(actor: Actor, changes: readonly RowChange[]): void {
  for (const [model, rows] of groupByModel(changes.filter(({ kind }) => kind === "insert"))) {
    const stamps = scopeDefaultsFor(actor, model);
    for (const field of model.fields.filter(({ name }) => Object.hasOwn(stamps, name))) {
      for (const row of rows) {
        // The record's own form starts with its stamps. A row's does not, and a tick box there cannot be left blank.
        const unticked = row.parent && !row.draft?.deliberate && row.set[field.name] === false && !field.optional;
        if (unticked || !writes(row, [field])) amend(row, { [field.name]: stamps[field.name] ?? null });
      }
    }
  }
}

/** Only the database can tell whether a row matches a scope, so call it after writing. */
export async function checkScopes(
  { repository, actor }: SaveContext,
  changes: readonly RowChange[],
  valuesOf: (change: RowChange) => Values,
  hooked: boolean,
): Promise<ValidationIssue[]> {
  const issues: ValidationIssue[] = [];
  const problem = { code: "outOfScope" } as const;
  const lost = new Set<RowChange | undefined>();
  const survivors = changes.filter((change) => !isRemoval(change));

  // Rows that are not written count too: a scope may depend on what a row owns.
  for (const [model, rows] of groupByModel(survivors)) {
    if (seesAllRows(actor, model)) continue;
    const keyAfter = (row: RowChange): string => keyOf(model.key, valuesOf(row));
    const visible = await repository.visibleKeys(actor, model, rows.map(keyAfter));
    // A hook may have deleted some.
    const outside = await repository.visibleKeys(
      system,
      model,
      rows.map(keyAfter).filter((key) => !visible.has(key)),
    );
    for (const row of rows) if (hooked ? outside.has(keyAfter(row)) : !visible.has(keyAfter(row))) lost.add(row);
  }
  for (const row of survivors) {
    if (lost.has(row) && !lost.has(row.parent)) issues.push(issueAt(row, culpritOf(actor, row), problem));
    for (const { link, added, removed } of row.links) {
      if (!isOneToMany(link) || seesAllRows(actor, link.target)) continue;
      const keys = new Set([...added, ...removed]);
      const visible = await repository.visibleKeys(actor, link.target, keys);
      if (visible.size < keys.size) issues.push(issueAt(row, link.name, problem));
    }
  }
  return issues;
}

function culpritOf(actor: Actor, change: RowChange): string | undefined {
  const { model } = change.node;
  const stamps = scopeDefaultsFor(actor, model);
  const differs = ({ name, codec }: (typeof model.fields)[number]): boolean =>
    Object.hasOwn(stamps, name) && codec.show(stamps[name] ?? null) !== codec.show(change.set[name] ?? null);
  return model.fields.find((field) => Object.hasOwn(change.set, field.name) && differs(field))?.name;
}
