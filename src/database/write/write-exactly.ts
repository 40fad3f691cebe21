import type { Field, Model } from "../../schema/model.js";
import { type Value, type Values, valueAt } from "../../column-types/value.js";
import type { Connection } from "../query/connection.js";
import { RawSql } from "../query/raw-sql.js";

/**
 * Follows a write of Prisma's with the text that it could not send: JSON that it would alter,
 * and, on a host's client, a SQLite date in its column's spelling or a time of day with its offset.
 */
export async function writeExactly(connection: Connection, model: Model, row: Values, written: Values): Promise<void> {
  for (const field of model.fields) {
    const value = valueAt(written, field.name) ?? null;
    const text =
      field.type.toExactParameter(value, !!connection.isHostClient) ??
      (connection.isHostClient ? speltDateOf(model, field, value) : undefined);
    if (text === undefined) continue;
    const sql = new RawSql(connection);
    const column = sql.columns([field]);
    const update = `UPDATE ${sql.table(model)} SET ${column} = ${sql.param(text)} WHERE ${sql.keyIn(model, [row])}`;
    // The host's adapter may be set to this very spelling.
    const unlessRight = field.spelling ? ` AND ${column} IS NOT ${sql.param(text)}` : "";
    await connection.client.$executeRawUnsafe(update + unlessRight, ...sql.params);
  }
}

/** A date that identifies a row stays as the host's client spells it, or that client could not find the row again. */
function speltDateOf(model: Model, field: Field, value: Value): string | bigint | undefined {
  const identifies =
    model.key.includes(field) ||
    model.relations.some(({ fields, back }) => fields.includes(field) || back.references.includes(field));
  const text = value instanceof Date && !identifies ? field.spelling?.write(value) : undefined;
  return text !== undefined && /^-?\d+$/.test(text) ? BigInt(text) : text;
}
