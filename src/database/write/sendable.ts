// Refuses values that a connection cannot carry. The database would otherwise disconnect, or store a different value.
import { type ColumnType, itemTypeOf } from "../../column-types/column-type.js";
import { hasLongNumber } from "../../column-types/kinds/json.js";
import type { Model } from "../../schema/model.js";
import type { ValueError } from "../../column-types/problem.js";
import { type Value, type Values, valueAt, isJson } from "../../column-types/value.js";
import type { Connection } from "../query/connection.js";

/** The bytes allowed for the SQL text around the values. */
const overhead = 1024;

/** Why these rows cannot be sent in one statement, and which columns cause it. Undefined if they can be sent. */
export async function whyUnsendable(
  connection: Connection,
  model: Model,
  rows: readonly Values[],
): Promise<{ problem: ValueError; columns: string[] } | undefined> {
  const { session } = connection;
  for (const { name, column, type } of session?.zone || session?.roundsJson ? model.fields : []) {
    const values = rows.flatMap((row): Value => valueAt(row, name) ?? null);
    if (session?.roundsJson && values.some((value) => isJson(value) && hasLongNumber(value))) {
      return { problem: { code: "inexactNumber", params: { count: 15 } }, columns: [column] };
    }
    if (await isAnyShifted(connection, itemTypeOf(type), values)) {
      return { problem: { code: "repeatedInDatabase" }, columns: [column] };
    }
  }
  if (session?.maxStatementBytes === undefined) return undefined;
  const sizes = model.fields.map(({ name }) => rows.reduce((sum, row) => sum + sizeOf(valueAt(row, name)), 0));
  const problem = whyTooLarge(
    session.maxStatementBytes,
    sizes.reduce((sum, size) => sum + size, 0),
  );
  const largest = problem ? Math.max(...sizes) : 0;
  return (
    problem && {
      problem,
      columns: model.fields.filter((_, at) => sizes[at]! > largest / 10).map(({ column }) => column),
    }
  );
}

/**
 * Whether the database would store any of these instants as a different one. When the clocks go back, two instants
 * share one wall-clock time, and which one MySQL picks can even depend on when the server was started.
 */
async function isAnyShifted(
  { client, dialect }: Connection,
  type: ColumnType,
  values: readonly Value[],
): Promise<boolean> {
  const zone = type.sessionZone;
  for (const value of zone ? values : []) {
    if (!(value instanceof Date) || !zone?.isRepeated(value)) continue;
    const clock = zone.toClock(value).toISOString().slice(0, 19).replace("T", " ");
    const [row] = await client.$queryRawUnsafe<{ seconds: string }>(dialect.zone!.unixTimeQuery, clock);
    if (Number(row?.seconds) !== Math.floor(value.getTime() / 1000)) return true;
  }
  return false;
}

export function whyTooLarge(maxBytes: number, bytes: number): ValueError | undefined {
  return bytes + overhead > maxBytes ? { code: "statementTooLarge", params: { count: maxBytes } } : undefined;
}

function sizeOf(value: Value = null): number {
  if (typeof value === "string" || value instanceof Uint8Array) return Buffer.byteLength(value) + 10;
  return isJson(value) ? Buffer.byteLength(value.exact ?? JSON.stringify(value.json)) + 10 : 30;
}
