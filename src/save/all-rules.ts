import type { Client } from "../database/client/client.js";
import type { RowChange } from "../merge/change.js";
import { estimateDerived } from "./derived/in-advance.js";
import type { ChangeTree } from "./user-code/change-tree.js";
import { checkClassRules } from "./validation/class-rules.js";
import type { SaveContext } from "./validation/issue-collector.js";
import type { ValidationIssue } from "./validation/issue.js";
import type { Rules } from "./validation/rules.js";
import { validate } from "./validation/validate.js";
import { applyDefaults } from "./field-rules/defaults.js";
import { FieldRules } from "./field-rules/field-rules.js";
import type { SaveCommand } from "./save-command.js";
import { findCycles } from "./validation/cycles.js";

/** Fills in defaults and derived values, and checks the rules of the options, the schema and the developer. */
export async function checkAllRules(
  context: SaveContext,
  client: Client,
  rules: Rules,
  command: SaveCommand,
  tree: ChangeTree,
  changes: readonly RowChange[],
): Promise<ValidationIssue[]> {
  await applyDefaults(context.actor, tree.changes);
  await estimateDerived(context.repository, tree);
  const fieldRules = new FieldRules(context, tree.changes);
  const issues = [
    ...(await fieldRules.check()),
    ...(await validate(context, rules, changes, command.restoration !== undefined)),
    ...(await checkCycles(context, command, changes)),
  ];
  const all = [...issues, ...(await checkClassRules(tree, client, context.actor, issues))];
  return all.filter((issue) => !fieldRules.isAboutInvisible(issue));
}

async function checkCycles(
  context: SaveContext,
  { onCycle, answers }: SaveCommand,
  changes: readonly RowChange[],
): Promise<ValidationIssue[]> {
  const issues = onCycle ? await findCycles(context, changes, onCycle === "refuse") : [];
  if (onCycle !== "ask") return issues;
  // The answer holds only for these rows and these parents.
  const moves = issues.map(({ draft, subject = "" }) => [
    draft?.id,
    draft?.texts.get(subject) ?? draft?.links.get(subject),
  ]);
  const question = { id: "cycle", answer: JSON.stringify(moves) };
  return answers.get(question.id) === question.answer ? [] : issues.map((issue) => ({ ...issue, question }));
}
