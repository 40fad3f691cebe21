import type { Model } from "../../schema/model.js";
import type { Values } from "../../column-types/value.js";
import type { Where } from "../client/client.js";
import type { Connection } from "../query/connection.js";
import { buildData } from "../query/convert.js";

/**
 * The unique filter for Prisma's `update` and `delete`, which are slower than their bulk forms but are what client
 * extensions intercept. Undefined if the client has no extensions, or if only a range can match the key.
 */
export function whereOne({ extended }: Connection, model: Model, row: Values): Where | undefined {
  if (!extended || model.key.some(({ type }) => type.hasMicroseconds)) return undefined;
  const key = buildData(model.key, row);
  return model.key.length > 1 ? { [model.keyName]: key } : key;
}

/** 1 if the statement found its row, and 0 if not. */
export async function countOf(statement: Promise<unknown>): Promise<number> {
  return (await unlessMissing(statement)) ? 1 : 0;
}

/** The row that a statement returns, or undefined if the database wrote none. */
export async function unlessMissing<Row>(statement: Promise<Row>): Promise<Row | undefined> {
  try {
    return await statement;
  } catch (error) {
    if ((error as { code?: string }).code === "P2025") return undefined;
    throw error;
  }
}
