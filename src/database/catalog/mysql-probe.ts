import type { RawQuery } from "../client/raw-query.js";
import { mysql } from "../dialects/mysql.js";
import type { Catalog, Column, Table } from "./catalog.js";

const sampleRows = 10_000;

/** Marks each `tinyint(1)` that is used for a status or a count. As a Boolean, Prisma would read its 2 as false. */
export async function probeBooleans(query: RawQuery, catalog: Catalog): Promise<Catalog> {
  const tables: Table[] = [];
  for (const table of catalog.tables) {
    const marked = await findNonBooleans(query, table);
    const columns = table.columns.map((column) =>
      marked.includes(column) ? { ...column, holdsOtherNumbers: true } : column,
    );
    tables.push({ ...table, columns });
  }
  return { ...catalog, tables };
}

async function findNonBooleans(query: RawQuery, { kind, name, columns }: Table): Promise<Column[]> {
  const candidates = columns.filter(({ sqlType, unreadable }) => sqlType.startsWith("tinyint(1)") && !unreadable);
  // A view may take any time to give its first rows.
  if (kind !== "table" || candidates.length === 0) return [];
  const names = candidates.map((column) => mysql.quote(column.name));
  const [row] = await query<{ found: string }>(
    `SELECT CAST(CONCAT(${names.map((each) => `IFNULL(MAX(${each} NOT IN (0, 1)), 0)`).join()}) AS CHAR) AS found
     FROM (SELECT ${names.join()} FROM ${mysql.quote(name)} LIMIT ${sampleRows}) AS sample`,
  ).catch(() => []);
  return candidates.filter((_column, index) => row?.found[index] === "1");
}
