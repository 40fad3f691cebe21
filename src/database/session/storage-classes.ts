import type { StorageClass } from "../../schema/model.js";
import type { Column, Table } from "../catalog/catalog.js";
import { type Sampler, findCommonest } from "../catalog/samples.js";
import { sqliteScalarType } from "../catalog/sqlite-types.js";

/**
 * Finds the usual storage class of each SQLite column whose type does not settle it: one without a type, a BLOB column
 * that holds something else, and a numeric column that mostly holds text.
 */
export async function findStorageClasses(table: Table, sampler: Sampler): Promise<Map<Column, StorageClass>> {
  const isUntyped = ({ type }: Column): boolean => /^(any)?$/i.test(type);
  const candidates = table.columns.filter(
    (column) =>
      !column.unreadable &&
      (isUntyped(column) || /BigInt|Decimal|Float|Bytes/.test(sqliteScalarType(column.type))) &&
      !column.autoIncrement,
  );
  const found = new Map<Column, StorageClass>();
  for (const [column, classes] of await sampler.storageClasses(table, candidates)) {
    const usual = (findCommonest(classes) ?? "text") as StorageClass;
    const isMixed =
      sqliteScalarType(column.type) === "Bytes"
        ? classes.some((each) => each !== null && each !== "blob")
        : usual === "text" && classes.includes("text");
    if (isUntyped(column) || isMixed) found.set(column, usual);
  }
  return found;
}
