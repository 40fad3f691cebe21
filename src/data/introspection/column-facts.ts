import type { ColumnFacts, SchemaFacts } from "../../schema/build-schema.js";
import { type RawQuery, withRawConnection } from "../connecting/connect.js";
import type { Target } from "../connecting/target.js";
import { prismaTypeOf } from "./sqlite-columns.js";

/** SQLite's declared types hold sizes, and its values hold spellings, that a Prisma schema has no way to state. */
export async function columnFactsOf(target: Target): Promise<SchemaFacts["columnOf"]> {
  if (target.provider !== "sqlite") return undefined;
  const idOf = (table: string, column: string): string => JSON.stringify([table, column]).toLowerCase();
  const facts = new Map<string, ColumnFacts>();
  await withRawConnection(target, async (query) => {
    const columns = await query(
      "SELECT t.name, c.name, c.type FROM pragma_table_list t, pragma_table_info(t.name) c WHERE t.type = 'table'",
    );
    for (const [table = "", column = "", declaredType = ""] of columns.map((row) => row.map(String))) {
      const meaning = prismaTypeOf({ declaredType });
      const sample = meaning === "DateTime" || meaning === "Boolean" ? await sampleOf(query, table, column) : undefined;
      facts.set(idOf(table, column), { declaredType, meaning, sample });
    }
  });
  return (table, column) => facts.get(idOf(table, column));
}

/** A value of the commonest length among the first rows, so that a stray one does not set the spelling. */
async function sampleOf(query: RawQuery, table: string, column: string): Promise<string | undefined> {
  const quote = (name: string): string => `"${name.replaceAll('"', '""')}"`;
  const [row] = await query(
    `SELECT min(value) FROM (SELECT CAST(${quote(column)} AS TEXT) AS value FROM ${quote(table)} LIMIT 1000)
     WHERE value <> '' GROUP BY length(value) ORDER BY count(*) DESC, length(value) DESC LIMIT 1`,
  );
  return row && String(row[0]);
}
