import type { AggregateNode, Field, Relation } from "../schema/model.js";
import type { Values } from "../values/value.js";
import type { Where } from "./client.js";
import { dataOf } from "./convert.js";

/** The rows from which these relations, in turn, lead to the record with this key. */
export interface Related {
  readonly via: readonly Relation[];
  readonly fields: readonly Field[];
  readonly values: Values;
}

/** All the rows of one level of an aggregate. */
export function underRoot(node: AggregateNode, rootValues: Values): Related {
  const via: Relation[] = [];
  let root = node;
  for (; root.parent && root.relation; root = root.parent) via.push(root.relation.back);
  return { via, fields: root.model.key, values: rootValues };
}

/** Prisma refuses a SQLite query with more than 999 parameters. */
const parameterLimit = 900;

/** SQLite limits the depth of an expression, and each alternative adds a level. */
const alternativeLimit = 200;

/** Filters that together match the rows holding any of these values, each small enough for one query. */
export function whereAnyOf(fields: readonly Field[], rows: readonly Values[]): Where[] {
  const [only] = fields;
  if (only && fields.length === 1 && only.type.kind !== "boolean" && only.type.kind !== "json") {
    return chunks(rows, parameterLimit).map((chunk) => ({
      [only.name]: { in: chunk.map((row) => dataOf(fields, row)[only.name]) },
    }));
  }
  const size = Math.min(alternativeLimit, Math.floor(parameterLimit / fields.length));
  return chunks(rows, size).map((chunk) => ({ OR: chunk.map((row) => whereEqual(fields, row)) }));
}

export function whereEqual(fields: readonly Field[], values: Values): Where {
  return Object.fromEntries(Object.entries(dataOf(fields, values)).map(([name, value]) => [name, { equals: value }]));
}

export function whereRelated({ via, fields, values }: Related): Where {
  return via.reduceRight((inner, relation) => whereThrough(relation, inner), whereEqual(fields, values));
}

/** Carries a filter across a relation, without a join where the foreign key alone can answer. */
export function whereThrough(relation: Relation, inner: Where): Where {
  const names = relation.references.map((field) => field.name);
  const direct = names.length > 0 && Object.keys(inner).every((name) => names.includes(name));
  if (!direct) return { [relation.name]: { [relation.isList ? "some" : "is"]: inner } };
  return Object.fromEntries(
    Object.entries(inner).map(([name, filter]) => [relation.fields[names.indexOf(name)]?.name ?? name, filter]),
  );
}

function chunks<Item>(items: readonly Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}
