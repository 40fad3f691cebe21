// Evaluates the scopes that roles declare. A scope is the developer's code, and Prisma would treat the likeliest
// mistakes in it (such as an undefined value) as "every row", so they throw here instead.
import type { Model, Field } from "../schema/model.js";
import { grantOf } from "../schema/roles.js";
import type { Actor } from "./actor.js";
import { guessedRelationOf } from "../schema/foreign-keys.js";

type Filter = Record<string, unknown>;

export class ScopeError extends Error {
  override readonly name = "ScopeError";
}

/** A filter that matches no row. An empty OR will not do, because Prisma drops it inside an AND. */
export function whereNone({ key, fields }: Model): Filter {
  const listable = fields.find(({ type, filterName }) => type.supportsIn && filterName);
  return { [(key.find(({ filterName }) => filterName) ?? listable)?.filterName ?? ""]: { in: [] } };
}

/** Converts a value to the form that the Prisma client takes for this field. */
export type ValueFormatter = (field: Field, value: unknown) => unknown;

/** The filter that the role declares for this model itself, without any inherited scope. */
export function declaredScope(
  actor: Actor,
  model: Model,
  format: ValueFormatter = (_field, value) => value,
): Filter | undefined {
  const filter = evaluateOption(actor, model, "scope");
  return filter && normalizeFilter(model, filter, format);
}

/** The default values of a new row: the scope's equality conditions, then the result of the `stamp` option. */
export function declaredDefaults(actor: Actor, model: Model): Filter {
  return {
    ...collectEqualities(model, evaluateOption(actor, model, "scope") ?? {}),
    ...evaluateOption(actor, model, "stamp"),
  };
}

function evaluateOption({ role, user }: Actor, model: Model, option: "scope" | "stamp"): Filter | undefined {
  const code = grantOf(role, model)[option];
  if (!code) return undefined;

  const optionPath = `roles.${role.name}.models.${model.name}.${option}`;
  const result = code(user);
  if (!isPlainObject(result)) {
    throw new ScopeError(`${optionPath} must return a plain object, and not a promise or nothing.`);
  }
  const missing = findMissingValue(result, []);
  if (missing) {
    throw new ScopeError(`${optionPath} gives no value for ${missing.join(".")}, for the user "${user.name}".`);
  }
  return result;
}

function findMissingValue(value: unknown, path: string[]): string[] | undefined {
  if (value === undefined || Number.isNaN(value)) return path;
  if (!isPlainObject(value) && !Array.isArray(value)) return undefined;
  return Object.entries(value)
    .map(([name, each]) => findMissingValue(each, [...path, name]))
    .find(Boolean);
}

/** Rewrites a filter of the developer's for the Prisma client that Regraft uses. */
export function normalizeFilter(model: Model, filter: Filter, format: ValueFormatter): Filter {
  if (Array.isArray(filter.OR) && filter.OR.length === 0) return whereNone(model);

  const normalizeNested = (of: Model, value: unknown): unknown =>
    Array.isArray(value)
      ? value.map((each) => normalizeNested(of, each))
      : isPlainObject(value)
        ? normalizeFilter(of, value, format)
        : value;
  const formatOperands = (field: Field, value: unknown): unknown => {
    if (Array.isArray(value)) return value.map((each) => formatOperands(field, each));
    if (!isPlainObject(value)) return value === null || value === undefined ? value : format(field, value);
    return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, formatOperands(field, each)]));
  };
  return Object.fromEntries(
    Object.entries(filter).map(([name, value]) => {
      const field = model.fields.find((each) => each.name === name);
      if (field) {
        // Prisma refuses to compare a required column with null, which is what a blank control gives.
        if (value === null && !field.optional && field.type.supportsIn) return [field.filterName ?? name, { in: [] }];
        // A guessed reference may have another type in Prisma than its column has.
        const needsFormat = field.storedText || guessedRelationOf(model, field);
        return [field.filterName ?? name, needsFormat ? formatOperands(field, value) : value];
      }
      return [
        name,
        normalizeNested(model.relations.find((relation) => relation.name === name)?.target ?? model, value),
      ];
    }),
  );
}

function collectEqualities(model: Model, filter: Filter): Filter {
  const values: Filter = {};
  for (const part of [filter.AND].flat().filter(isPlainObject)) Object.assign(values, collectEqualities(model, part));
  for (const { name } of model.fields) {
    const given = ownValue(filter, name);
    const value = isPlainObject(given) ? given.equals : given;
    if (value !== undefined && !(isPlainObject(given) && "path" in given)) values[name] = value;
  }
  for (const { name, fields, references, target } of model.relations) {
    const given = ownValue(filter, name);
    const targetValues =
      isPlainObject(given) && fields.length > 0
        ? collectEqualities(target, isPlainObject(given.is) ? given.is : given)
        : {};
    for (const [index, field] of fields.entries()) {
      const value = ownValue(targetValues, references[index]?.name ?? "");
      if (value !== undefined) values[field.name] = value;
    }
  }
  return values;
}

/** A field may be named like an inherited property, such as `constructor`. */
function ownValue(filter: Filter, name: string): unknown {
  return Object.hasOwn(filter, name) ? filter[name] : undefined;
}

function isPlainObject(value: unknown): value is Filter {
  return (
    typeof value === "object" &&
    value !== null &&
    [Object.prototype, null].includes(Object.getPrototypeOf(value) as object)
  );
}
