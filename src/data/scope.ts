import { type Actor, may } from "../access/actor.js";
import { ScopeError, statedScope, statedStamps, whereNone } from "../access/scope.js";
import type { Model } from "../schema/model.js";
import { grantOf } from "../schema/roles.js";
import type { Value, Values } from "../values/value.js";
import type { Where } from "./client.js";
import { fromPlain } from "./from-plain.js";
import { whereThrough } from "./where.js";

/** The rows of a model that exist for a user. Undefined when that is all of them. */
export function scopeOf(actor: Actor, model: Model): Where | undefined {
  return may(actor, "view", model) ? rowScopeOf(actor, model) : whereNone(model);
}

/** Whatever the user's rights to the model itself, as for a join table that is only passed through. */
export function rowScopeOf(actor: Actor, model: Model): Where | undefined {
  const inherited = grantOf(actor.role, model).inherits.map((path) =>
    path.reduceRight((inner, step) => whereThrough(step, inner), statedScope(actor, path.at(-1)!.target) ?? {}),
  );
  const own = statedScope(actor, model);
  return own || inherited.length > 0 ? { AND: [own ?? {}, ...inherited] } : undefined;
}

export function within(scope: Where | undefined, where: Where = {}): Where {
  return scope ? { AND: [where, scope] } : where;
}

/** The values that put a new row into the user's scope. */
export function stampsOf(actor: Actor, model: Model): Values {
  const values: Record<string, Value> = {};
  for (const [name, plain] of Object.entries(statedStamps(actor, model))) {
    const field = model.fields.find((each) => each.name === name);
    const result = field && fromPlain(field, plain);
    if (result?.kind !== "value") {
      throw new ScopeError(`roles.${actor.role.name}.models.${model.name} stamps ${name} with what it cannot hold.`);
    }
    values[name] = result.value;
  }
  return values;
}
