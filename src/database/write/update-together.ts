import type { Field, Model } from "../../schema/model.js";
import type { Values } from "../../column-types/value.js";
import type { Connection } from "../query/connection.js";
import { RawSql } from "../query/raw-sql.js";
import { rowsPerQuery } from "../query/where.js";
import { chunks } from "../../util/chunks.js";

export interface Update {
  /** Holds the row's key. */
  readonly row: Values;
  readonly values: Values;
}

/** Whether rows can be updated in a batch. Not if raw SQL would store a value differently, or a version must be checked. */
export function canUpdateTogether(model: Model, values: Values): boolean {
  const isLinking = (field: Field): boolean => model.relations.some(({ fields }) => fields.includes(field));
  const written = model.fields.filter(({ name }) => Object.hasOwn(values, name));
  return (
    !model.version &&
    model.key.every(({ type }) => type.isInteger || type.isText) &&
    written.length > 0 &&
    written.every(
      (field) => field.type.isPlainParameter && !model.key.includes(field) && !(field.dateFormat && isLinking(field)),
    )
  );
}

/** Updates rows with different values in one raw statement, which Prisma cannot do. False if a row was not found. */
export async function updateTogether(
  connection: Connection,
  model: Model,
  updates: readonly Update[],
): Promise<boolean> {
  const { client, dialect } = connection;
  const fields = model.fields.filter(({ name }) => Object.hasOwn(updates[0]?.values ?? {}, name));

  // A CASE is searched from its start for each row, so it is kept short.
  const size = Math.min(200, Math.max(1, Math.floor(rowsPerQuery(model.key) / (2 * fields.length + 1))));
  for (const chunk of chunks(updates, size)) {
    const sql = new RawSql(connection);
    const assignments = fields.map((field) => {
      const column = sql.columns([field]);
      const values = chunk.map((each) => each.values[field.name]);
      if (values.every((value) => value === values[0])) {
        return `${column} = ${sql.value(field, values[0])}`;
      }
      const cases = chunk.map(
        ({ row }, index) => `WHEN ${sql.keyIn(model, [row])} THEN ${sql.value(field, values[index])}`,
      );
      // The ELSE branch is never reached, but lets PostgreSQL infer the type of the parameters.
      const otherwise = dialect.provider === "postgresql" ? ` ELSE ${column}` : "";
      return `${column} = CASE ${cases.join(" ")}${otherwise} END`;
    });
    const condition = sql.keyIn(
      model,
      chunk.map(({ row }) => row),
    );
    const statement = `UPDATE ${sql.table(model)} SET ${assignments.join(", ")} WHERE ${condition}`;
    if ((await client.$executeRawUnsafe(statement, ...sql.params)) !== chunk.length) return false;
  }
  return true;
}
