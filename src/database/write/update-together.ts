import type { Field, Model } from "../../schema/model.js";
import type { Value, Values } from "../../column-types/value.js";
import type { Connection } from "../query/connection.js";
import { RawSql, storedFormsOf } from "../query/raw-sql.js";
import { chunks, rowsPerQuery } from "../query/where.js";

export interface Update {
  /** Holds the row's key. */
  readonly row: Values;
  readonly values: Values;
}

/** Only for what a parameter carries just as Prisma would write it. A version is checked row by row. */
export function canUpdateTogether(model: Model, values: Values): boolean {
  const isLinking = (field: Field): boolean => model.relations.some(({ fields }) => fields.includes(field));
  const written = model.fields.filter(({ name }) => Object.hasOwn(values, name));
  return (
    !model.version &&
    model.key.every(({ type }) => type.isInteger || type.isText) &&
    written.length > 0 &&
    written.every(
      (field) => field.type.isPlainParameter && !model.key.includes(field) && !(field.spelling && isLinking(field)),
    )
  );
}

/** Gives each row its own values of the same fields, which Prisma has no statement for. False if a row was not found. */
export async function updateTogether(
  connection: Connection,
  model: Model,
  updates: readonly Update[],
): Promise<boolean> {
  const { client, dialect } = connection;
  const fields = model.fields.filter(({ name }) => Object.hasOwn(updates[0]?.values ?? {}, name));
  const parameterOf = (field: Field, value: Value = null): unknown => {
    const [form] = storedFormsOf(field, value);
    if (typeof form !== "string" || field.storedText) return form;
    if (field.spelling) return /^-?\d+$/.test(form) ? BigInt(form) : form;
    return field.type.isDecimal && dialect.provider === "sqlite" ? Number(form) : form;
  };
  // A CASE is searched from its start for each row, so it is kept short.
  const size = Math.min(200, Math.max(1, Math.floor(rowsPerQuery(model.key) / (2 * fields.length + 1))));
  for (const chunk of chunks(updates, size)) {
    const sql = new RawSql(connection);
    const assignments = fields.map((field) => {
      const column = sql.columns([field]);
      const values = chunk.map((each) => each.values[field.name]);
      if (values.every((value) => value === values[0])) {
        return `${column} = ${sql.param(parameterOf(field, values[0]))}`;
      }
      const cases = chunk.map(
        ({ row }, index) => `WHEN ${sql.keyIn(model, [row])} THEN ${sql.param(parameterOf(field, values[index]))}`,
      );
      // It is never reached, and tells PostgreSQL the type of the parameters.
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
