import { type Actor, may } from "../../access/actor.js";
import { ScopeError, declaredScope, declaredDefaults, whereNone } from "../../access/scope.js";
import type { Model, Field, Relation } from "../../schema/model.js";
import { grantOf } from "../../schema/roles.js";
import type { Value, Values } from "../../column-types/value.js";
import type { Where } from "../client/client.js";
import { toPrisma } from "./convert.js";
import { fromPlain } from "./from-plain.js";
import { whereThrough } from "./where.js";

/** The rows of a model that exist for a user. Undefined when that is all of them. */
export function buildScope(actor: Actor, model: Model): Where | undefined {
  return may(actor, "view", model) ? buildRowScope(actor, model) : whereNone(model);
}

/** Whatever the user's rights to the model itself, as for a join table that is only passed through. */
export function buildRowScope(actor: Actor, model: Model, below: readonly string[] = []): Where | undefined {
  const own = declaredScope(actor, model, spelt);
  const steps = scopeRelations(actor, model).filter(({ target }) => !below.includes(target.name));
  if (!own && steps.length === 0) return undefined;

  const inScope = new Map(
    steps.map((step) => [step, whereThrough(step, buildRowScope(actor, step.target, [...below, model.name]) ?? {})]),
  );
  const parts = [...inScope].map(([step, where]) =>
    step.optional ? { OR: [{ [step.name]: { is: null } }, where] } : where,
  );
  // A row that may belong to one of several records must belong to one that the user sees.
  if (steps.length > 0 && steps.every(({ optional }) => optional)) {
    const owners = new Set([...steps, ...model.owners]);
    parts.push({
      OR: [...owners].map(
        (step) => inScope.get(step) ?? (step.optional ? { NOT: { [step.name]: { is: null } } } : whereAll(model)),
      ),
    });
  }
  return { AND: [own ?? {}, ...parts] };
}

/** Prisma drops an empty filter from an OR. */
function whereAll(model: Model): Where {
  return { NOT: whereNone(model) };
}

/** The relations through which a model's rows are within another's scope. */
export function scopeRelations({ role }: Actor, model: Model): Relation[] {
  const names = grantOf(role, model).inherits.map(([first]) => first?.name);
  return model.relations.filter(({ name }) => names.includes(name));
}

/** The client of an introspected SQLite file has numbers, dates and Booleans as text. */
function spelt(field: Field, given: unknown): unknown {
  const result = fromPlain(field, given);
  if (result.kind === "problem") throw new ScopeError(`A scope compares ${field.name} with what it cannot hold.`);
  return toPrisma(field, result.value);
}

/** Whether a row with these exact texts is within the model's own scope. False unless that is nothing but plain values. */
export function fitsOwnScope(actor: Actor, model: Model, texts: Readonly<Record<string, string | null>>): boolean {
  return Object.entries(declaredScope(actor, model) ?? {}).every(([name, given]) => {
    const field = model.fields.find((each) => each.name === name && each.type.kind !== "json");
    const result = field && fromPlain(field, given);
    return result?.kind === "value" && texts[name] === (result.value === null ? null : field?.codec.show(result.value));
  });
}

export function withinScope(scope: Where | undefined, where: Where = {}): Where {
  return scope ? { AND: [where, scope] } : where;
}

/** The values that put a new row into the user's scope. */
export function scopeDefaultsFor(actor: Actor, model: Model): Values {
  const values: Record<string, Value> = {};
  for (const [name, plain] of Object.entries(declaredDefaults(actor, model))) {
    const field = model.fields.find((each) => each.name === name);
    const result = field && fromPlain(field, plain);
    if (result?.kind !== "value") {
      throw new ScopeError(`roles.${actor.role.name}.models.${model.name} stamps ${name} with what it cannot hold.`);
    }
    values[name] = result.value;
  }
  return values;
}
