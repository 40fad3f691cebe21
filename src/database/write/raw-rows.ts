// Writes a whole row in raw SQL. One statement holds all its values, so constraints and triggers never see half a row.
import { type Values, valueAt } from "../../column-types/value.js";
import { type Field, type Model, isCounter } from "../../schema/model.js";
import type { Connection } from "../query/connection.js";
import { RawSql } from "../query/raw-sql.js";
import { parseStoredText } from "../read/read-rows.js";
import { hasClassChoice } from "../query/storage-class.js";

/** The fields of `values` that Prisma cannot write. It refuses NULL for a required field, which a trigger may replace. */
export function fieldsNeedingSql({ fields }: Model, values: Values): Field[] {
  return fields.filter((field) => {
    const value = valueAt(values, field.name);
    return value !== undefined && (field.isRaw || (value === null && !field.optional) || hasClassChoice(field, value));
  });
}

/** Inserts a row, and returns its key. Returns undefined if the database stored no row. */
export async function insertRaw(connection: Connection, model: Model, values: Values): Promise<Values | undefined> {
  const { client, dialect } = connection;
  const sql = new RawSql(connection);
  const insert = buildInsert(sql, model, values);
  if (dialect.provider === "mysql") {
    await client.$executeRawUnsafe(insert, ...sql.params);
    const counter = model.key.find((field) => isCounter(field) && !valueAt(values, field.name));
    if (!counter) return values;
    const [row] = await client.$queryRawUnsafe<{ id: string }>("SELECT CAST(LAST_INSERT_ID() AS CHAR) AS id");
    return { ...values, [counter.name]: parseStoredText(counter, row!.id) };
  }
  const outputs = model.key.map((field, index) => `${dialect.asText(sql.columns([field]), field.type)} AS c${index}`);
  const [row] = await client.$queryRawUnsafe<Record<string, string | null>>(
    `${insert} RETURNING ${outputs.join(", ")}`,
    ...sql.params,
  );
  return (
    row && Object.fromEntries(model.key.map((field, at) => [field.name, parseStoredText(field, row[`c${at}`] ?? null)]))
  );
}

export function buildInsert(sql: RawSql, model: Model, values: Values): string {
  const fields = model.fields.filter(({ name }) => Object.hasOwn(values, name));
  const into = `INSERT INTO ${sql.table(model)}`;
  if (fields.length === 0) return `${into} ${sql.provider === "mysql" ? "() VALUES ()" : "DEFAULT VALUES"}`;
  return `${into} (${sql.columns(fields)}) VALUES (${fields.map((field) => sql.value(field, values[field.name], false)).join(", ")})`;
}

/** Updates the row that `row` identifies by its key, and by its version if it has one. Returns the number of rows. */
export function updateRaw(connection: Connection, model: Model, row: Values, values: Values): Promise<number> {
  const sql = new RawSql(connection);
  const assignments = model.fields
    .filter(({ name }) => Object.hasOwn(values, name))
    .map((field) => `${sql.columns([field])} = ${sql.value(field, values[field.name])}`);
  const version = model.version && valueAt(row, model.version.name) != null ? [model.version] : [];
  const condition = sql.keyIn({ ...model, key: [...model.key, ...version] }, [row]);
  return connection.client.$executeRawUnsafe(
    `UPDATE ${sql.table(model)} SET ${assignments.join(", ")} WHERE ${condition}`,
    ...sql.params,
  );
}
