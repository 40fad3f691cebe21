import type { AggregateNode, Field, Model, Relation } from "../../schema/model.js";
import { type Value, type Values, valueAt } from "../../column-types/value.js";
import type { Where } from "../client/client.js";
import { toPrisma } from "./convert.js";
import { chunks } from "../../util/chunks.js";

/** Selects the rows that lead, through the relations in `via`, to the record with this key. */
export interface Related {
  readonly via: readonly Relation[];
  readonly fields: readonly Field[];
  readonly values: Values;
}

/** All the rows of one level of an aggregate. */
export function rowsUnderRoot(node: AggregateNode, rootValues: Values): Related {
  const via: Relation[] = [];
  let root = node;
  for (; root.parent && root.relation; root = root.parent) via.push(root.relation.back);
  return { via, fields: root.model.key, values: rootValues };
}

/** Prisma refuses a SQLite query with more than 999 parameters. */
export const maxParameters = 900;

/** SQLite limits the depth of an expression, and each alternative adds a level. */
const maxAlternatives = 200;

/** A filter with one condition on one field. */
export function whereField({ name, filterName = name }: Field, condition: unknown): Where {
  return { [filterName]: condition };
}

/** Filters that together match the rows holding any of these values, each small enough for one query. */
export function whereAnyOf(fields: readonly Field[], rows: readonly Values[]): Where[] {
  const [only] = fields;
  if (only && fields.length === 1 && isListable(only)) {
    const values = rows.flatMap((row) => listStoredForms(only, valueAt(row, only.name) ?? null));
    return chunks(values, maxParameters).map((chunk) => whereField(only, { in: chunk }));
  }
  return chunks(rows, rowsPerQuery(fields)).map((chunk) => ({ OR: chunk.map((row) => whereEqual(fields, row)) }));
}

/** How many rows one query can look up by these fields. */
export function rowsPerQuery(fields: readonly Field[]): number {
  const each = fields.reduce((sum, { type }) => sum + type.parametersPerValue, 0);
  return Math.min(fields.length > 1 ? maxAlternatives : Infinity, Math.floor(maxParameters / each));
}

function isListable({ type }: Field): boolean {
  return type.supportsIn && !type.hasMicroseconds;
}

function listStoredForms(field: Field, value: Value): unknown[] {
  return (value === null ? undefined : field.storedText?.listVariants?.(value)) ?? [toPrisma(field, value)];
}

/**
 * The exclusive upper bound for matching a datetime. Prisma drops microseconds, so the match must span a millisecond.
 */
export function nextMillisecond({ type }: Field, sent: unknown): Date | undefined {
  return type.hasMicroseconds && sent instanceof Date ? new Date(sent.getTime() + 1) : undefined;
}

export function whereEqual(fields: readonly Field[], values: Values): Where {
  const where: Where = {};
  for (const field of fields) {
    const value = valueAt(values, field.name);
    if (value === undefined) continue;
    const forms = listStoredForms(field, value);
    const end = nextMillisecond(field, forms[0]);
    where[field.filterName ?? field.name] = end
      ? { gte: forms[0], lt: end }
      : forms.length > 1
        ? { in: forms }
        : { equals: forms[0] };
  }
  return where;
}

/** Leaves out the rows that are marked as deleted. */
export function whereLive({ softDelete: field }: Model): Where {
  if (!field) return {};
  const marks = [...new Set([...(field.optional ? [null] : []), field.type.softDelete!.live])];
  return { OR: marks.map((mark) => whereField(field, toPrisma(field, mark))) };
}

/** Applies a filter to a relation's target. Avoids the join when the filter needs only the foreign key. */
export function whereThrough(relation: Relation, inner: Where): Where {
  const names = relation.references.map((field) => field.filterName);
  const direct = names.length > 0 && Object.keys(inner).every((name) => names.includes(name));
  if (!direct) return { [relation.name]: { [relation.isList ? "some" : "is"]: inner } };
  return Object.fromEntries(
    Object.entries(inner).map(([name, filter]) => [relation.fields[names.indexOf(name)]?.filterName ?? name, filter]),
  );
}

/**
 * The bound for a range filter. SQLite compares dates as text, so midnight is given as the date alone, which sorts
 * before every other format of that instant.
 */
export function toBound(field: Field, value: Value): unknown {
  const bound = toPrisma(field, field.type.roundAsStored(value));
  return field.storedText && typeof bound === "string"
    ? bound.replace(/^(\d{4}-\d\d-\d\d)[T ]00:00[:.0Z+ UTC]*$/, "$1")
    : bound;
}

export function canBeEmptyText({ type, storedText }: Field): boolean {
  return type.isSearchable || !!storedText;
}
