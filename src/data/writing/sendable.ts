// What a connection cannot carry must be refused beforehand: the database would hang up, or store something else.
import type { Model } from "../../schema/model.js";
import { isJson } from "../../values/json.js";
import type { Problem } from "../../values/problem.js";
import { type Value, type Values, itemTypeOf, valueAt } from "../../values/value.js";
import type { Connection } from "../connection.js";

/** Room for the statement around the values. */
const overhead = 1024;

/** Why these rows cannot go in one statement, and the columns that are to blame. */
export function whyUnsendable(
  { session }: Connection,
  model: Model,
  rows: readonly Values[],
): { problem: Problem; columns: string[] } | undefined {
  for (const { name, column, type } of session?.zone ? model.fields : []) {
    const item = itemTypeOf(type);
    const zone = item.kind === "datetime" ? item.sessionZone : undefined;
    const values = zone ? rows.flatMap((row): Value => valueAt(row, name) ?? null) : [];
    if (values.some((value) => value instanceof Date && !zone?.canSend(value))) {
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

export function whyTooLarge(maxBytes: number, bytes: number): Problem | undefined {
  return bytes + overhead > maxBytes ? { code: "statementTooLarge", params: { count: maxBytes } } : undefined;
}

function sizeOf(value: Value = null): number {
  if (typeof value === "string" || value instanceof Uint8Array) return Buffer.byteLength(value) + 10;
  return isJson(value) ? Buffer.byteLength(value.exact ?? JSON.stringify(value.json)) + 10 : 30;
}
