import { type Actor, may } from "../../access/actor.js";
import { ScopeError, declaredScope, declaredDefaults, normalizeFilter, whereNone } from "../../access/scope.js";
import type { Model, Field, Relation } from "../../schema/model.js";
import { grantOf } from "../../schema/roles.js";
import type { Value, Values } from "../../column-types/value.js";
import type { Where } from "../client/client.js";
import { toPrisma, fromPlain } from "./convert.js";
import { whereThrough } from "./where.js";

/** The filter for the rows of a model that a user may see. Undefined when they may see all rows. */
export function buildScope(actor: Actor, model: Model): Where | undefined {
  return may(actor, "view", model) ? buildRowScope(actor, model) : whereNone(model);
}

/**
 * Like `buildScope`, but ignores the user's rights to the model itself, as for a join table that a query only crosses.
 */
export function buildRowScope(actor: Actor, model: Model, visited: readonly string[] = []): Where | undefined {
  const own = declaredScope(actor, model, toPrismaScopeValue);
  const parents = scopeRelations(actor, model).filter(({ target }) => !visited.includes(target.name));
  if (!own && parents.length === 0) return undefined;

  const inScope = new Map(
    parents.map((relation) => [
      relation,
      whereThrough(relation, buildRowScope(actor, relation.target, [...visited, model.name]) ?? {}),
    ]),
  );
  const parts = [...inScope].map(([relation, where]) =>
    relation.optional ? { OR: [{ [relation.name]: { is: null } }, where] } : where,
  );
  // If every parent of a row is optional, a user sees the row only when they can see one of its parents.
  if (parents.length > 0 && parents.every(({ optional }) => optional)) {
    const owners = new Set([...parents, ...model.owners]);
    parts.push({
      OR: [...owners].map(
        (relation) =>
          inScope.get(relation) ?? (relation.optional ? { NOT: { [relation.name]: { is: null } } } : whereAll(model)),
      ),
    });
  }
  return { AND: [own ?? {}, ...parts] };
}

/** A filter that matches every row. An empty filter will not do, because Prisma drops it from an OR. */
function whereAll(model: Model): Where {
  return { NOT: whereNone(model) };
}

/** The relations through which a model inherits another model's scope. */
export function scopeRelations({ role }: Actor, model: Model): Relation[] {
  const names = grantOf(role, model).inherits.map(([first]) => first?.name);
  return model.relations.filter(({ name }) => names.includes(name));
}

/** Converts a filter that the developer wrote, such as that of a picker. */
export function toWhere(model: Model, filter: object): Where {
  return normalizeFilter(model, filter as Where, toPrismaScopeValue);
}

/**
 * Converts a value in a scope for the client. For introspected SQLite, it takes numbers, dates and Booleans as text.
 */
function toPrismaScopeValue(field: Field, given: unknown): unknown {
  const result = fromPlain(field, given);
  if (result.kind === "problem") throw new ScopeError(`A scope compares ${field.name} with what it cannot hold.`);
  return toPrisma(field, result.value);
}

/**
 * Whether a row, given as canonical texts, is within the model's own scope. Always false if the scope has anything but
 * plain equality conditions.
 */
export function fitsOwnScope(actor: Actor, model: Model, texts: Readonly<Record<string, string | null>>): boolean {
  return Object.entries(declaredScope(actor, model) ?? {}).every(([name, given]) => {
    const field = model.fields.find((each) => each.name === name && each.type.notation !== "json");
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
