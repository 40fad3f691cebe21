// Reads rows, working around values that Prisma fails on (which fails the whole query) or silently misreads. Only those
// values, and the columns that Prisma lacks, are read as the database's own text, and only in rows that Prisma has
// returned.
import type { Field, Model } from "../../schema/model.js";
import { keyOf } from "../../schema/row-key.js";
import type { Value } from "../../column-types/value.js";
import { type Row, delegateOf } from "../client/client.js";
import { isUnreadable } from "../prisma-internals/driver-errors.js";
import type { Connection } from "../query/connection.js";
import { buildSelect, valuesOfRow } from "../query/convert.js";
import { decodeRow } from "../prisma-internals/runtime.js";
import { RawSql } from "../query/raw-sql.js";
import { rowsPerQuery } from "../query/where.js";
import { chunks } from "../../util/chunks.js";

export interface ReadRow {
  readonly values: Record<string, Value>;
  /** What `related` selected, as Prisma gave it. */
  readonly row: Row;
}

type Find = (fields: readonly Field[], related?: Row) => Promise<ReadRow[]>;

/** The placeholder for a value that could not be read at all. */
const unreadableValue = "?";

export async function readRows(
  connection: Connection,
  model: Model,
  wanted: readonly Field[],
  query: object,
  related?: Row,
): Promise<ReadRow[]> {
  const find: Find = async (fields, more) => {
    const all = [...new Set([...model.key, ...fields])];
    const rows = await delegateOf(connection.client, model.name).findMany({
      ...query,
      select: { ...buildSelect(all), ...more },
    });
    return rows.map((row) => ({ values: valuesOfRow(all, row), row: decodeRow(row) }));
  };
  let rows: ReadRow[];
  let failed: Field[] = [];
  try {
    rows = await find(wanted, related);
  } catch (error) {
    if (!isUnreadable(error)) throw error;
    rows = model.key.length > 0 ? await find([], related) : [];
    failed = await findUnreadableFields(
      model,
      find,
      wanted.filter((field) => !model.key.includes(field) && !field.isRaw),
      rows,
    );
    for (const field of failed) await connection.onUnreadable?.(field);
  }
  const needsRereading = (field: Field, { values }: ReadRow): boolean =>
    (values[field.name] === unreadableValue && !field.type.isText) ||
    !!field.isRaw ||
    !!field.dateFormat?.isJulian ||
    failed.includes(field) ||
    (!field.storedText && field.type.mayBeMisread(values[field.name] ?? null));
  const fields = wanted.filter((field) => rows.some((row) => needsRereading(field, row)));
  for (const { values } of rows) {
    for (const field of fields) {
      const value = values[field.name];
      if (failed.includes(field) || (value instanceof Date && Number.isNaN(value.getTime()))) {
        values[field.name] = unreadableValue;
      }
    }
  }

  if (fields.length > 0 && model.key.length > 0) {
    await readAsText(
      connection,
      model,
      fields,
      rows.filter((row) => fields.some((field) => needsRereading(field, row))),
      needsRereading,
    );
  }
  return rows;
}

/** Bisects `fields` to find and return those that Prisma cannot read, and fills the others into `rows`. */
async function findUnreadableFields(
  model: Model,
  find: Find,
  fields: readonly Field[],
  rows: ReadRow[],
): Promise<Field[]> {
  if (fields.length <= 1) return [...fields];
  const idOf = ({ values }: ReadRow, index: number): string => keyOf(model.key, values) || String(index);
  const failed: Field[] = [];
  for (const half of chunks(fields, Math.ceil(fields.length / 2))) {
    try {
      const found = await find(half);
      const byId = new Map(found.map((row, index) => [idOf(row, index), row.values]));
      if (model.key.length === 0) rows.push(...found.slice(rows.length));
      for (const [index, row] of rows.entries()) Object.assign(row.values, byId.get(idOf(row, index)));
    } catch (error) {
      if (!isUnreadable(error)) throw error;
      failed.push(...(await findUnreadableFields(model, find, half, rows)));
    }
  }
  return failed;
}

async function readAsText(
  connection: Connection,
  model: Model,
  fields: readonly Field[],
  rows: readonly ReadRow[],
  needsRereading: (field: Field, row: ReadRow) => boolean,
): Promise<void> {
  const { client, dialect } = connection;
  const all = [...new Set([...model.key, ...fields])];
  const outputs = all.map(({ column, type }, index) => `${dialect.asText(dialect.quote(column), type)} AS c${index}`);
  for (const chunk of chunks(rows, rowsPerQuery(model.key))) {
    const sql = new RawSql(connection);
    const condition = sql.keyIn(
      model,
      chunk.map(({ values }) => values),
    );
    const found = await client.$queryRawUnsafe<Record<string, string | null>>(
      `SELECT ${outputs.join(", ")} FROM ${sql.table(model)} WHERE ${condition}`,
      ...sql.params,
    );
    const stored = found.map((texts) =>
      Object.fromEntries(all.map((field, index) => [field.name, parseStoredText(field, texts[`c${index}`] ?? null)])),
    );
    const byKey = new Map(stored.map((values) => [keyOf(model.key, values), values]));
    for (const row of chunk) {
      const values = byKey.get(keyOf(model.key, row.values));
      for (const field of fields) {
        if (values && needsRereading(field, row)) row.values[field.name] = values[field.name] ?? null;
      }
    }
  }
}

export function parseStoredText({ type, storedText, dateFormat = storedText }: Field, text: string | null): Value {
  if (text === null) return type.emptyValue;
  return dateFormat ? dateFormat.read(text) : type.readDatabaseText(text);
}
