import type { Actor } from "../access/actor.js";
import type { TableImpact } from "../database/read/reach.js";
import { type Action, hasScope } from "../schema/roles.js";

/** Whether a role may act on rows that only the catalog leads to. No scope can be checked on those, so it must have none. */
export function mayReach({ role }: Actor, action: Action, model: string | undefined): boolean {
  const grant = role.grants.get(model ?? "") ?? role.otherwise;
  return grant.can.has("view") && grant.can.has(action) && !hasScope(grant);
}

export function neededRight({ effect }: TableImpact): Action {
  return ({ delete: "delete", clear: "update", block: "view" } as const)[effect];
}
