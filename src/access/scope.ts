// A scope is the developer's code, and Prisma reads its likeliest mistakes as "every row". Here they fail instead.
import type { Model, Field } from "../schema/model.js";
import { grantOf } from "../schema/roles.js";
import type { Actor } from "./actor.js";

type Filter = Record<string, unknown>;

export class ScopeError extends Error {
  override readonly name = "ScopeError";
}

/** Prisma drops an empty OR inside an AND, where it should match nothing. */
export function whereNone({ key, fields }: Model): Filter {
  const listable = fields.find(({ type }) => !["json", "list", "boolean"].includes(type.kind));
  return { [(key[0] ?? listable)?.name ?? ""]: { in: [] } };
}

/** Spells a value as the client takes it for this field. */
export type ValueFormatter = (field: Field, value: unknown) => unknown;

/** The filter that the role states for this very model. */
export function declaredScope(
  actor: Actor,
  model: Model,
  spell: ValueFormatter = (_field, value) => value,
): Filter | undefined {
  const filter = resultOf(actor, model, "scope");
  return filter && mended(model, filter, spell);
}

/** What a new row gets: the plain values of the scope, and those of `stamp`. */
export function declaredDefaults(actor: Actor, model: Model): Filter {
  return { ...valuesIn(model, resultOf(actor, model, "scope") ?? {}), ...resultOf(actor, model, "stamp") };
}

function resultOf({ role, user }: Actor, model: Model, option: "scope" | "stamp"): Filter | undefined {
  const code = grantOf(role, model)[option];
  if (!code) return undefined;

  const place = `roles.${role.name}.models.${model.name}.${option}`;
  const result = code(user);
  if (!isPlain(result)) throw new ScopeError(`${place} must return a plain object, and not a promise or nothing.`);
  const gap = gapIn(result, []);
  if (gap) throw new ScopeError(`${place} gives no value for ${gap.join(".")}, for the user "${user.name}".`);
  return result;
}

function gapIn(value: unknown, path: string[]): string[] | undefined {
  if (value === undefined || Number.isNaN(value)) return path;
  if (!isPlain(value) && !Array.isArray(value)) return undefined;
  return Object.entries(value)
    .map(([name, each]) => gapIn(each, [...path, name]))
    .find(Boolean);
}

function mended(model: Model, filter: Filter, spell: ValueFormatter): Filter {
  if (Array.isArray(filter.OR) && filter.OR.length === 0) return whereNone(model);

  const within = (of: Model, value: unknown): unknown =>
    Array.isArray(value) ? value.map((each) => within(of, each)) : isPlain(value) ? mended(of, value, spell) : value;
  const operands = (field: Field, value: unknown): unknown => {
    if (Array.isArray(value)) return value.map((each) => operands(field, each));
    if (!isPlain(value)) return value === null ? null : spell(field, value);
    return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, operands(field, each)]));
  };
  return Object.fromEntries(
    Object.entries(filter).map(([name, value]) => {
      const field = model.fields.find((each) => each.name === name);
      if (field) return [name, field.storedText ? operands(field, value) : value];
      return [name, within(model.relations.find((relation) => relation.name === name)?.target ?? model, value)];
    }),
  );
}

function valuesIn(model: Model, filter: Filter): Filter {
  const values: Filter = {};
  for (const part of [filter.AND].flat().filter(isPlain)) Object.assign(values, valuesIn(model, part));
  for (const { name } of model.fields) {
    const given = filter[name];
    const value = isPlain(given) ? given.equals : given;
    if (value !== undefined && !(isPlain(given) && "path" in given)) values[name] = value;
  }
  for (const { name, fields, references, target } of model.relations) {
    const given = filter[name];
    const far = isPlain(given) && fields.length > 0 ? valuesIn(target, isPlain(given.is) ? given.is : given) : {};
    for (const [index, field] of fields.entries()) {
      const value = far[references[index]?.name ?? ""];
      if (value !== undefined) values[field.name] = value;
    }
  }
  return values;
}

function isPlain(value: unknown): value is Filter {
  return (
    typeof value === "object" &&
    value !== null &&
    [Object.prototype, null].includes(Object.getPrototypeOf(value) as object)
  );
}
