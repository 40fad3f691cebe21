import type { Client } from "../database/client/client.js";
import type { RowChange } from "../merge/change.js";
import { estimateDerived } from "./derived/in-advance.js";
import type { ChangeTree } from "./user-code/change-tree.js";
import { checkClassRules } from "./validation/class-rules.js";
import type { SaveContext } from "./validation/issue-collector.js";
import type { ValidationIssue } from "./validation/issue.js";
import type { Rules } from "./validation/rules.js";
import { validate } from "./validation/validate.js";

/** Checks the rules that come from the schema, and then the developer's own. */
export async function checkAllRules(
  context: SaveContext,
  client: Client,
  rules: Rules,
  isUndo: boolean,
  tree: ChangeTree,
  changes: readonly RowChange[],
): Promise<ValidationIssue[]> {
  const issues = await validate(context, rules, changes, isUndo);
  await estimateDerived(context.repository, tree);
  return [...issues, ...(await checkClassRules(tree, client, context.actor, issues))];
}
