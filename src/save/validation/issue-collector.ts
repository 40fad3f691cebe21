import type { Actor } from "../../access/actor.js";
import type { Repository } from "../../database/read/repository.js";
import type { UnitOfWork } from "../../database/write/unit-of-work.js";
import type { RowChange } from "../../merge/change.js";
import { typedInputs } from "../../merge/draft.js";
import { type Tuple, isPending } from "../../merge/tuples.js";
import type { Field, Input } from "../../schema/model.js";
import type { ValueError } from "../../column-types/problem.js";
import type { Value, Values } from "../../column-types/value.js";
import type { ValidationIssue } from "./issue.js";

/** The database, as one user sees it inside the transaction. */
export interface SaveContext {
  readonly repository: Repository;
  readonly actor: Actor;
  /** Locks rows. Absent in a preview, which takes no locks. */
  readonly lock?: UnitOfWork["lock"];
}

/** Problems by row and input, and those that belong to no input. */
export class IssueCollector {
  readonly byRow = new Map<RowChange, Map<Input, ValueError>>();
  readonly elsewhere: ValidationIssue[] = [];

  add(change: RowChange, input: Input | undefined, problem: ValueError): void {
    if (!input) this.elsewhere.push({ problem, draft: change.draft });
    else this.byRow.set(change, (this.byRow.get(change) ?? new Map<Input, ValueError>()).set(input, problem));
  }
}

/** Undefined when the tuple cannot be looked up: it has a NULL, or a value that is not known yet. */
export function knownValues(fields: readonly Field[], tuple: Tuple): Values | undefined {
  if (tuple.some((value) => value === null || isPending(value))) return undefined;
  return Object.fromEntries(fields.map((field, index) => [field.name, tuple[index] as Value]));
}

/** Creates an issue on the input, link or collection for the named field or relation, or else on the row itself. */
export function issueAt(change: RowChange, name: string | undefined, problem: ValueError): ValidationIssue {
  const { node, draft, parent } = change;
  // The form did not show this row, so report the issue on the parent's collection.
  if (!draft && parent) return issueAt(parent, node.relation?.name, problem);
  if (name === undefined) return { problem, draft };
  const input =
    typedInputs(node).find((each) => each.name === name || each.reference?.name === name) ??
    typedInputs(node).find(({ fields }) => fields.some((field) => field.name === name));
  const other = [...node.links, ...node.children.map(({ relation }) => relation)].find((each) => each.name === name);
  return { problem, draft, subject: (input ?? other)?.name };
}
