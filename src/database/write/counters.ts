import { type Model, isCounter } from "../../schema/model.js";
import type { Values } from "../../column-types/value.js";
import type { Connection } from "../query/connection.js";
import { RawSql } from "../query/raw-sql.js";

/** Advances sequences past explicit keys; call it before inserting them. Only PostgreSQL would reuse those keys. */
export async function advanceCounters(connection: Connection, model: Model, rows: readonly Values[]): Promise<void> {
  if (connection.dialect.provider !== "postgresql") return;
  for (const { name, column, codec } of model.key.filter(isCounter)) {
    const given = rows.flatMap((row) => (row[name] == null ? [] : BigInt(codec.show(row[name]))));
    if (given.length === 0) continue;
    await connection.client.$executeRawUnsafe(
      `SELECT setval(counter, $3::bigint) FROM pg_get_serial_sequence($1, $2) counter
       WHERE CASE WHEN has_sequence_privilege(counter, 'UPDATE') THEN coalesce(pg_sequence_last_value(counter::regclass), 0) < $3::bigint END`,
      new RawSql(connection).table(model),
      column,
      String(given.reduce((max, each) => (each > max ? each : max))),
    );
  }
}
