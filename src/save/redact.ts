import { type Actor, seesMember } from "../access/actor.js";
import type { RowChange } from "../merge/change.js";
import { redacted } from "../util/redact.js";
import { valueAt } from "../column-types/value.js";
import type { ValidationIssue } from "./validation/issue.js";

/** The secrets in a save, and the texts that are hidden from the user. */
export function confidentialTexts(actor: Actor, changes: readonly RowChange[]): string[] {
  return changes.flatMap(({ node: { model }, before, set }) =>
    model.fields
      .filter(({ name, secret }) => secret || !seesMember(actor, model, name))
      .flatMap(({ name }) => [valueAt(before, name), valueAt(set, name)])
      .filter((value) => typeof value === "string"),
  );
}

/** Removes confidential texts from messages, because a rule, a trigger or the database may quote a refused value. */
export function redactIssues(issues: readonly ValidationIssue[], confidential: readonly string[]): ValidationIssue[] {
  return issues.map((issue) => {
    const params = Object.entries(issue.problem.params ?? {}).map(
      ([name, value]) =>
        [name, /^(message|reason)$/.test(name) ? redacted(String(value), confidential) : value] as const,
    );
    return params.length > 0 ? { ...issue, problem: { ...issue.problem, params: Object.fromEntries(params) } } : issue;
  });
}
