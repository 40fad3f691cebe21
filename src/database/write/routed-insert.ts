import { type Values, valueAt } from "../../column-types/value.js";
import type { Model } from "../../schema/model.js";
import { hasNull, pick } from "../../schema/row-key.js";
import type { Connection } from "../query/connection.js";
import { RawSql } from "../query/raw-sql.js";
import { parseStoredText } from "../read/read-rows.js";
import type { Reader } from "../read/reader.js";
import { buildInsert, updateRaw } from "./raw-rows.js";
import { evaluateDefaults } from "./automatic-values.js";

/**
 * Inserts a row that a PostgreSQL rule or trigger may send to a child table. Such an insert cannot return its row, so
 * the key is chosen beforehand and then looked for. Returns undefined if the table did not gain the row.
 */
export async function insertRouted(
  connection: Connection,
  reader: Reader,
  model: Model,
  given: Values,
): Promise<Values | undefined> {
  const { client } = connection;
  const counter = model.key.find(({ sequence }) => sequence);
  const ask = async (name: "nextval" | "currval"): Promise<Values> => {
    if (!counter) return {};
    const [row] = await client.$queryRawUnsafe<{ id: string }>(
      `SELECT ${name}($1::regclass)::text AS id`,
      counter.sequence!.name,
    );
    return { [counter.name]: parseStoredText(counter, row!.id) };
  };
  const exists = async (key: Values): Promise<boolean> =>
    !hasNull(model.key, key) && (await reader.matching(model, model.key, [key], [])).length > 0;

  const drawn = await ask("nextval");
  const values = { ...(await evaluateDefaults(connection, model, given)), ...(!counter?.generated && drawn), ...given };
  const sql = new RawSql(connection);
  await client.$executeRawUnsafe(buildInsert(sql, model, values), ...sql.params);
  if (await exists(values)) return values;

  // A rule may have drawn a key of its own.
  const stored = { ...values, ...(await ask("currval")) };
  if (!counter || stored[counter.name] === drawn[counter.name] || !(await exists(stored))) return undefined;
  if (valueAt(given, counter.name) == null) return stored;
  await updateRaw(connection, model, pick(model.key, stored), pick([counter], given));
  return values;
}
