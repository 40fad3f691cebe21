import { clearedValues } from "../../schema/inputs.js";
import type { Model } from "../../schema/model.js";
import type { Values } from "../../column-types/value.js";
import { delegateOf } from "../client/client.js";
import type { Connection } from "../query/connection.js";
import { buildData, buildSelect } from "../query/convert.js";
import { RawSql } from "../query/raw-sql.js";
import { effectOf, identifyingFields } from "../read/delete-impact.js";
import type { Reader } from "../read/reader.js";
import { rowsPerQuery, whereAnyOf } from "../query/where.js";
import { countOf, whereOne } from "./one-row.js";
import { chunks } from "../../util/chunks.js";
import { foreignKeys } from "../../schema/row-key.js";
import { referrersOf } from "../../schema/foreign-keys.js";

/** Deletes the rows, and returns how many were deleted. */
export async function deleteRows(
  connection: Connection,
  reader: Reader,
  model: Model,
  rows: readonly Values[],
): Promise<number> {
  let deleted = 0;
  const table = delegateOf(connection.client, model.name);
  for (const chunk of chunks(rows, connection.extended ? 1 : rowsPerQuery(model.key))) {
    try {
      const one = chunk[0] && whereOne(connection, model, chunk[0]);
      if (one) deleted += await countOf(table.delete({ where: one, select: buildSelect(model.key) }));
      else for (const where of whereAnyOf(model.key, chunk)) deleted += (await table.deleteMany({ where })).count;
    } catch (error) {
      if (!model.emulated || (error as { code?: string }).code !== "P2022") throw error;
      deleted += await deleteWithManualCascade(connection, reader, model, chunk);
    }
  }
  return deleted;
}

/**
 * Deletes rows and carries out their referential actions one by one. With `relationMode = "prisma"`, Prisma 7 writes a
 * faulty query when a cascade reaches a row that others refer to by columns outside its key, and reports that a column
 * does not exist.
 */
async function deleteWithManualCascade(
  connection: Connection,
  reader: Reader,
  model: Model,
  rows: readonly Values[],
): Promise<number> {
  const sql = new RawSql(connection);
  // Delete the parents first, so that a cycle of cascades ends. No foreign key constrains the order.
  const deleted = await connection.client.$executeRawUnsafe(
    `DELETE FROM ${sql.table(model)} WHERE ${sql.keyIn(model, rows)}`,
    ...sql.params,
  );
  for (const relation of referrersOf(model)) {
    const { model: child, fields } = relation;
    const [effect, keys] = [effectOf(relation), foreignKeys(relation, rows)];
    if (effect === "delete") {
      await deleteRows(connection, reader, child, await reader.matching(child, fields, keys, identifyingFields(child)));
    }
    for (const where of effect === "clear" ? whereAnyOf(fields, keys) : []) {
      await delegateOf(connection.client, child.name).updateMany({
        where,
        data: buildData(fields, clearedValues(fields)),
      });
    }
  }
  return deleted;
}
