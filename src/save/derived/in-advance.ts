// Adds derived values to changes that are not written yet.
import { randomBytes } from "node:crypto";
import { system } from "../../access/actor.js";
import type { Value } from "../../column-types/value.js";
import type { Repository } from "../../database/read/repository.js";
import { type RowChange, amend, isRemoval } from "../../merge/change.js";
import type { Field } from "../../schema/model.js";
import { linkChangedRows } from "../records/changed-rows.js";
import { RecordReader } from "../records/record-reader.js";
import type { ChangeTree } from "../user-code/change-tree.js";
import { UserCodeError } from "../user-code/run.js";
import { issueAt } from "../validation/issue-collector.js";
import type { ValidationIssue } from "../validation/issue.js";
import { cannotHold, deriveRow, differs } from "./derive-row.js";
import { hasDerivedFields } from "./owners.js";

/** Adds the derived values that are known before validation, for rules, hooks and previews. */
export async function estimateDerived(repository: Repository, tree: ChangeTree): Promise<void> {
  // The rows may be invalid. If they are not, the error comes again before they are written.
  await amendDerived(repository, tree, () => undefined).catch((error: unknown) => {
    if (!(error instanceof UserCodeError)) throw error;
  });
}

/**
 * Adds the derived values just before the rows are written, so that constraints and triggers see whole rows. A value
 * that needs a generated one is left for `DerivedValues.update`.
 */
export function deriveInAdvance(repository: Repository, tree: ChangeTree): Promise<ValidationIssue[]> {
  return amendDerived(repository, tree, (field, { kind }) => (kind === "insert" ? placeholderFor(field) : undefined));
}

async function amendDerived(
  repository: Repository,
  tree: ChangeTree,
  fallbackFor: (field: Field, change: RowChange) => Value | undefined,
): Promise<ValidationIssue[]> {
  // A restored row goes back exactly as it was.
  const needsValues = (change: RowChange): boolean =>
    hasDerivedFields(change.node.model) &&
    !isRemoval(change) &&
    !(change.image && change.kind === "insert") &&
    tree.writtenUnder(change).length > 0;
  const changes = tree.changes.filter(needsValues);
  if (changes.length === 0) return [];
  const reader = new RecordReader({ repository, actor: system });
  const rows = linkChangedRows(reader.loader, tree.changes);
  const issues: ValidationIssue[] = [];
  for (const change of changes.toReversed()) {
    for (const { field, result } of await deriveRow(reader, rows.get(change)!)) {
      const { name } = field;
      if (result?.kind === "problem") issues.push(issueAt(change, undefined, cannotHold(field, result.problem)));
      const value = result?.kind === "value" ? result.value : fallbackFor(field, change);
      if (value === undefined) continue;
      if (change.kind === "insert" || Object.hasOwn(change.set, name) || differs(field, change.before, value)) {
        amend(change, { [name]: value });
      }
    }
  }
  return issues;
}

/** What a new row holds in a required column until its generated values are known. */
function placeholderFor({ optional, default: fallback, type, codec }: Field): Value | undefined {
  if (optional || fallback) return undefined;
  const parsed = ["0", "false", "1970-01-01"].map((text) => codec.parse(text)).find((each) => each.kind === "value");
  return type.createPlaceholder?.(randomBytes) ?? parsed?.value;
}
