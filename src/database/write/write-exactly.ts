import type { Field, Model } from "../../schema/model.js";
import { type Value, type Values, valueAt } from "../../column-types/value.js";
import type { Connection } from "../query/connection.js";
import { RawSql } from "../query/raw-sql.js";
import { toIntegerOrText } from "../../column-types/stored-text.js";

/**
 * Overwrites the values that Prisma could not write exactly: JSON that it would alter,
 * and, on a host's client, a SQLite date in its column's format or a time of day with its offset.
 */
export async function writeExactly(connection: Connection, model: Model, row: Values, written: Values): Promise<void> {
  for (const field of model.fields) {
    const value = valueAt(written, field.name) ?? null;
    const text =
      field.type.toExactParameter(value, !!connection.isHostClient) ??
      (connection.isHostClient ? formatDate(model, field, value) : undefined);
    if (text === undefined) continue;
    const sql = new RawSql(connection);
    const column = sql.columns([field]);
    const update = `UPDATE ${sql.table(model)} SET ${column} = ${sql.param(text)} WHERE ${sql.keyIn(model, [row])}`;
    // Skip the update if the host's adapter already wrote this format.
    const unlessRight = field.dateFormat ? ` AND ${column} IS NOT ${sql.param(text)}` : "";
    await connection.client.$executeRawUnsafe(update + unlessRight, ...sql.params);
  }
}

/** A date in its column's format. A date in a key keeps the host client's format, so that the client can find the row. */
function formatDate(model: Model, field: Field, value: Value): string | bigint | undefined {
  const identifies =
    model.key.includes(field) ||
    model.relations.some(({ fields, back }) => fields.includes(field) || back.references.includes(field));
  const text = value instanceof Date && !identifies ? field.dateFormat?.write(value) : undefined;
  return text === undefined ? undefined : toIntegerOrText(text);
}
