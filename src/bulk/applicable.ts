import type { Actor } from "../access/actor.js";
import type { Entity } from "../merge/entity.js";
import { withoutOutOfScopeRows } from "../save/out-of-scope-rows.js";
import { toGraph } from "../save/user-code/change-tree.js";
import { UserCodeError } from "../save/user-code/run.js";
import type { AggregateNode, CustomAction } from "../schema/model.js";

/** Calls an action's `visible` option. `node` is the aggregate with exact values that the record was loaded by. */
export function isApplicable(
  { name, visible }: CustomAction,
  node: AggregateNode,
  record: Entity,
  { user }: Actor,
): boolean {
  try {
    const result = !visible || visible({ record: toGraph(node, withoutOutOfScopeRows(record)), user });
    if (result instanceof Promise) throw new TypeError("It must return true or false, and cannot be async.");
    return !!result;
  } catch (error) {
    throw new UserCodeError(`models.${node.model.name}.actions.${name}.visible failed`, { cause: error });
  }
}
