import type { Dialect } from "./dialect.js";

const codes = { busy: 5, locked: 6, readOnly: 8, constraint: 19, mismatch: 20, primaryKey: 1555, unique: 2067 };

export const sqlite: Dialect = {
  provider: "sqlite",
  // A view whose tables are gone has no columns in the list, and would fail the query if it were asked for them.
  columnsQuery: `SELECT '' AS a, t.name AS b, c.name AS c, c.type AS d, c.type AS e, NOT c."notnull" AND NOT c.pk AS f,
      c.dflt_value IS NOT NULL OR (c.pk AND upper(c.type) = 'INTEGER') AS g, c.hidden > 1 AS h
    FROM (SELECT name FROM pragma_table_list WHERE schema = 'main' AND type IN ('table', 'view') AND ncol > 0 AND name NOT GLOB 'sqlite_*') t,
      pragma_table_xinfo(t.name) c`,
  nameQuery: "SELECT file FROM pragma_database_list WHERE name = 'main'",
  quote: (identifier) => `"${identifier.replaceAll('"', '""')}"`,
  placeholder: () => "?",
  asText: (column) => `iif(typeof(${column}) = 'blob', '\\x' || hex(${column}), CAST(${column} AS TEXT))`,
  contains: (word) => ({ contains: word }),
  // Only LIKE ignores case, and Prisma offers it only as these two.
  equals: (word) => ({ startsWith: word, endsWith: word }),

  // Prisma adds no ESCAPE clause to a LIKE, which also knows the case of ASCII letters only.
  glob(word, whole) {
    if (!/[%_]|[^ -~]/.test(word)) return undefined;
    const letters = [...word].map((letter) => {
      const cases = [...new Set([letter, letter.toLowerCase(), letter.toUpperCase()])].filter(
        (each) => [...each].length === 1,
      );
      return cases.length > 1 || "*?[".includes(letter) ? `[${cases.join("")}]` : letter;
    });
    return whole ? letters.join("") : `*${letters.join("")}*`;
  },

  classify({ code, message }) {
    const extended = Number(code);
    const primary = extended & 0xff;
    if (primary === codes.busy || primary === codes.locked) return "contention";
    if (extended === codes.unique || extended === codes.primaryKey) return "unique";
    // RESTRICT has the same code as a trigger's RAISE, so only the words tell them apart.
    if (primary === codes.constraint) return message.includes("FOREIGN KEY constraint failed") ? "reference" : "rule";
    return primary === codes.mismatch || primary === codes.readOnly ? "rule" : undefined;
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
