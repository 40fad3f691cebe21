import { type Field, type Model, isCounter } from "../../schema/model.js";
import { hasNull, keyOf } from "../../schema/row-key.js";
import type { Values } from "../../column-types/value.js";
import { delegateOf } from "../client/client.js";
import type { Connection } from "../query/connection.js";
import { buildData, buildSelect, valuesOfRow } from "../query/convert.js";
import type { Reader } from "../read/reader.js";

/**
 * Whether rows like this one can be inserted in a batch. MySQL cannot return the keys that it generated for a batch.
 */
export function canInsertTogether({ dialect }: Connection, { key }: Model, row: Values): boolean {
  return dialect.provider !== "mysql" || !hasNull(key, row);
}

/**
 * Inserts rows that have the same fields, and returns the stored values of `wanted` for each. Returns undefined if the
 * stored rows cannot be matched to the given ones.
 */
export async function insertTogether(
  connection: Connection,
  reader: Reader,
  model: Model,
  rows: readonly Values[],
  wanted: readonly Field[],
): Promise<Values[] | undefined> {
  const { key, fields } = model;
  const table = delegateOf(connection.client, model.name);
  const data = rows.map((row) => buildData(fields, row));
  const [first = {}] = rows;
  if (!hasNull(key, first)) {
    await table.createMany({ data });
    const stored = new Map((await reader.matching(model, key, rows, wanted)).map((row) => [keyOf(key, row), row]));
    const found = rows.map((row) => stored.get(keyOf(key, row)));
    return found.every((row) => row !== undefined) ? found : undefined;
  }
  // No database guarantees the order of returned rows. Sort by the auto-increment key, or else verify by the values.
  const counter = key.find((field) => isCounter(field) && first[field.name] == null);
  const comparedFields = counter ? [] : fields.filter(({ name }) => Object.hasOwn(first, name));
  const read = [...new Set([...wanted, ...comparedFields])];
  const found = (await table.createManyAndReturn({ data, select: buildSelect(read) })).map((row) =>
    valuesOfRow(read, row),
  );
  if (counter) {
    const numberOf = (row: Values): bigint => BigInt(counter.codec.show(row[counter.name] ?? null));
    found.sort((a, b) => Number(numberOf(a) - numberOf(b)));
  }
  const paired = rows.every(
    (row, index) => found[index] && keyOf(comparedFields, row) === keyOf(comparedFields, found[index]),
  );
  return paired ? found : undefined;
}
