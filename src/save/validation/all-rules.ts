import type { Client } from "../../database/client/client.js";
import type { RowChange } from "../../merge/change.js";
import type { ChangeTree } from "../user-code/change-tree.js";
import { checkClassRules } from "./class-rules.js";
import type { SaveContext } from "./issue-collector.js";
import type { ValidationIssue } from "./issue.js";
import type { Rules } from "./rules.js";
import { validate } from "./validate.js";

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
  return [...issues, ...(await checkClassRules(tree, client, context.actor, issues))];
}
