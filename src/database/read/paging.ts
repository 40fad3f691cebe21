import type { Field, Model, Provider, Relation } from "../../schema/model.js";
import { hasNull, keyOf, valuesOfKey } from "../../schema/row-key.js";
import { type Values, valueAt } from "../../column-types/value.js";
import type { Where } from "../client/client.js";
import { type Reader, orderOfRows } from "./reader.js";
import { toPrisma } from "../query/convert.js";

export interface Sort {
  readonly field: Field;
  /** Sorts by the name of the referenced record, and not by the foreign key. */
  readonly reference?: Relation;
  readonly descending: boolean;
}

/**
 * Where a page starts. Keyset paging costs the same on every page, and skips nothing when rows are added or deleted.
 */
export interface Cursor {
  readonly kind: "after" | "before" | "skip";
  readonly at: string;
}

export interface PageQuery {
  readonly fields: readonly Field[];
  readonly where: Where;
  readonly sort?: Sort;
  readonly cursor?: Cursor;
  readonly size: number;
}

export interface Page {
  readonly rows: readonly Values[];
  readonly previous?: Cursor;
  readonly next?: Cursor;
  /** True when the search found a word only as it was typed, and not with accents. */
  readonly hasSkippedAccents?: boolean;
}

export function readPage(reader: Reader, model: Model, query: PageQuery): Promise<Page> {
  const order = [...new Set([...(query.sort ? [query.sort.field] : []), ...orderOfRows(model)])];
  const byKey =
    model.key.length > 0 &&
    query.cursor?.kind !== "skip" &&
    !query.sort?.reference &&
    order.every((field) => isComparable(field, reader.dialect.provider));
  return byKey ? pageByKey(reader, model, order, query) : pageByOffset(reader, model, order, query);
}

/**
 * Whether a field can be used for keyset paging. Many cannot: Prisma drops microseconds, SQLite holds dates in any
 * format and text in any column, MySQL's floats do not equal their own text, and enums and Booleans have no "greater
 * than".
 */
function isComparable({ type, storedText, name, filterName }: Field, provider: Provider): boolean {
  return !storedText && filterName === name && type.supportsKeyset(provider);
}

async function pageByKey(reader: Reader, model: Model, order: readonly Field[], query: PageQuery): Promise<Page> {
  const from = query.cursor && query.cursor.kind !== "skip" ? parseCursor(order, query.cursor.at) : undefined;
  const backwards = from !== undefined && query.cursor?.kind === "before";
  const descending = (query.sort?.descending ?? false) !== backwards;
  const where = from ? { AND: [query.where, whereBeyond(order, from, descending, backwards)] } : query.where;
  const found = await reader.values(model, [...new Set([...query.fields, ...order])], {
    where,
    orderBy: order.map((field) => buildOrderBy(field, descending, backwards)),
    take: query.size + 1,
  });
  const rows = found.slice(0, query.size);
  if (backwards) rows.reverse();
  const more = found.length > query.size;
  const cursor = (kind: "after" | "before", row: Values | undefined): Cursor | undefined =>
    row && { kind, at: keyOf(hasNull(order, row) ? order.slice(1) : order, row) };
  const [previous, next] = [
    (backwards ? more : from) ? cursor("before", rows[0]) : undefined,
    backwards || more ? cursor("after", rows.at(-1)) : undefined,
  ];
  if ([previous, next].every((each) => !each || parseCursor(order, each.at))) return { rows, previous, next };
  // A value such as PostgreSQL's `infinity` cannot be used in a cursor, so switch to paging by offset.
  const beyond = await reader.count(model, where);
  const skip = backwards ? beyond - rows.length : (await reader.count(model, query.where)) - beyond;
  return pageByOffset(reader, model, order, { ...query, cursor: { kind: "skip", at: String(skip) } });
}

/** A cursor on a row whose sort value is NULL has one part fewer. */
function parseCursor(order: readonly Field[], at: string): Values | undefined {
  return valuesOfKey(order, at) ?? (order[0]?.optional ? valuesOfKey(order.slice(1), at) : undefined);
}

/** NULLs come last in either direction, and so first when paging backwards. */
function buildOrderBy(field: Field, descending: boolean, backwards = false): object {
  const sort = descending ? "desc" : "asc";
  return { [field.name]: field.optional ? { sort, nulls: backwards ? "first" : "last" } : sort };
}

function whereBeyond([field, ...rest]: readonly Field[], from: Values, descending: boolean, backwards: boolean): Where {
  if (!field) return {};
  const value = toPrisma(field, valueAt(from, field.name) ?? null);
  const tied =
    rest.length > 0 ? [{ AND: [{ [field.name]: value }, whereBeyond(rest, from, descending, backwards)] }] : [];
  if (value === null) return { OR: [...tied, ...(backwards ? [{ [field.name]: { not: null } }] : [])] };
  const nulls = field.optional && !backwards ? [{ [field.name]: null }] : [];
  const beyond = { OR: [{ [field.name]: { [descending ? "lt" : "gt"]: value } }, ...tied, ...nulls] };
  // Add a redundant plain bound, because an index scan can start from that but not from an OR.
  const bounded = tied.length > 0 && nulls.length === 0;
  return bounded ? { [field.name]: { [descending ? "lte" : "gte"]: value }, ...beyond } : beyond;
}

async function pageByOffset(reader: Reader, model: Model, order: readonly Field[], query: PageQuery): Promise<Page> {
  const { sort, cursor, size } = query;
  const skip = cursor?.kind === "skip" && /^\d{1,9}$/.test(cursor.at) ? Number(cursor.at) : 0;
  const descending = sort?.descending ?? false;
  const byName =
    sort?.reference?.target.title.map((field) => ({ [sort.reference?.name ?? ""]: buildOrderBy(field, descending) })) ??
    [];
  const orderBy = [...byName, ...order.map((field) => buildOrderBy(field, descending))];
  const found = await reader.values(model, query.fields, { where: query.where, orderBy, skip, take: size + 1 });
  return {
    rows: found.slice(0, size),
    previous: skip > 0 ? { kind: "skip", at: String(Math.max(0, skip - size)) } : undefined,
    next: found.length > size ? { kind: "skip", at: String(skip + size) } : undefined,
  };
}
