import { type Catalog, type Table, findColumn, findTable, foreignKeysFrom } from "../catalog/catalog.js";

/** The tables that the columns A and B lead to, if this is the join table of one of Prisma's implicit many-to-manys. */
export function joinedByPrisma(catalog: Catalog, table: Table): [Table, Table] | undefined {
  if (catalog.provider === "sqlite" || !/^_\w+$/.test(table.name)) return undefined;
  const hasIndex = (columns: string, unique: boolean): boolean =>
    table.indexes.some((index) => index.columns.join() === columns && index.unique === unique && !index.partial);
  const keys = foreignKeysFrom(catalog, table);
  const [a, b] = ["A", "B"].map((column) => {
    const key = keys.find(({ columns }) => columns.join() === column);
    const target = key && findTable(catalog, key.target.name, key.target.namespace);
    // Prisma reads the column as it reads the key, and can join only by a key of one column.
    const id = target?.primaryKey.length === 1 ? findColumn(catalog, target, target.primaryKey[0]!) : undefined;
    return id && key?.targetColumns[0] === id.name ? target : undefined;
  });
  const fits = a && b && keys.length === 2 && a.name <= b.name && hasIndex("A,B", true) && hasIndex("B", false);
  return fits ? [a, b] : undefined;
}
