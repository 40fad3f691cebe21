import type { ColumnConvention } from "../../schema/conventions.js";
import { type Column, type ForeignKey, type Table } from "../catalog/catalog.js";
import type { Sampler } from "../catalog/samples.js";

/**
 * The columns of a table's two references, if all that it has besides is filled in without being asked: a generated key
 * and timestamps. With `isStated`, any other column that an insert may omit will do.
 */
export function findJoinColumns(
  table: Table,
  keys: readonly ForeignKey[],
  conventionOf: (column: Column) => ColumnConvention | undefined,
  isStated: boolean,
): Column[] | undefined {
  const names = keys.flatMap(({ columns }) => columns.map((name) => name.toLowerCase()));
  const joining = table.columns.filter(({ name }) => names.includes(name.toLowerCase()));
  const isAutomatic = (column: Column): boolean => {
    const isFilled = column.autoIncrement || !!column.default || !!conventionOf(column)?.fill;
    if (isStated) return isFilled || column.nullable;
    const isTime =
      /^(datetime|timestamp)/i.test(column.type) ||
      /current_timestamp|\bnow\b|unixepoch/i.test(column.default?.sql ?? "");
    return isFilled && (table.primaryKey.includes(column.name) || isTime || !!conventionOf(column)?.fill);
  };
  const fits =
    keys.length === 2 &&
    joining.length === names.length &&
    table.columns.every((column) => joining.includes(column) || isAutomatic(column));
  return fits ? joining : undefined;
}

/** Whether the first rows hold each pair once, and no NULL. A log of events repeats its pairs. */
export async function holdsDistinctPairs(table: Table, columns: readonly Column[], sampler: Sampler): Promise<boolean> {
  const lists = [...(await sampler.texts(table, columns)).values()];
  const pairs = (lists[0] ?? []).map((_text, index) => JSON.stringify(lists.map((list) => list[index])));
  return !lists.flat().includes(null) && new Set(pairs).size === pairs.length;
}
