import type { Dialect } from "./dialect.js";

const codes = { busy: 5, locked: 6, constraint: 19, mismatch: 20, primaryKey: 1555, unique: 2067 };

export const sqlite: Dialect = {
  provider: "sqlite",
  tablesQuery: "SELECT name FROM sqlite_master WHERE type IN ('table', 'view')",

  // Prisma adds no ESCAPE clause, so `%` and `_` stay wildcards here. They only ever widen a search.
  contains: (word) => ({ contains: word }),
  // Only LIKE ignores case, and Prisma offers it only as these two.
  equals: (word) => ({ startsWith: word, endsWith: word }),

  classify({ code, message }) {
    const extended = Number(code);
    const primary = extended & 0xff;
    if (primary === codes.busy || primary === codes.locked) return "contention";
    if (extended === codes.unique || extended === codes.primaryKey) return "unique";
    // RESTRICT has the same code as a trigger's RAISE, so only the words tell them apart.
    if (primary === codes.constraint) return message.includes("FOREIGN KEY constraint failed") ? "reference" : "rule";
    return primary === codes.mismatch ? "rule" : undefined;
  },

  async describe(client, { table }) {
    const columns = await client.$queryRawUnsafe<{ name: string }>("SELECT name FROM pragma_table_info(?)", table);
    const referrers = await client.$queryRawUnsafe(
      `SELECT DISTINCT t.name, k.id FROM sqlite_master t, pragma_foreign_key_list(t.name) k
       WHERE t.type = 'table' AND lower(k."table") = lower(?)`,
      table,
    );
    return { columns: columns.map(({ name }) => name), referrers: referrers.length };
  },
};
