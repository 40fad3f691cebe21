import type { Dialect } from "./dialect.js";
import { listCases } from "./accents.js";

const codes = { busy: 5, locked: 6, readOnly: 8, constraint: 19, mismatch: 20, primaryKey: 1555, unique: 2067 };

/** Matches SQLite's error for a collation, function or module that only another program defines. */
export const sqliteLackPattern =
  /no such (collation|function|module|tokenizer)|unknown (function|tokenizer)|no query solution/;

/** Matches the statement that sets a time limit. SQLite has none, so Regraft's adapter carries it out. */
export const sqliteTimeLimitPattern = /^PRAGMA regraft_time_limit = ([\d.]+)$/;

export const sqlite: Dialect = {
  provider: "sqlite",
  preparesSavepoints: true,
  // SQLite counts a whole table from its pages, without reading a row.
  async estimateRows(query, table) {
    const count = (sql: string): Promise<{ count: unknown }[]> => query(`SELECT count(*) AS count FROM ${sql}`);
    // SQLite counts with the smallest index, which may need a missing collation.
    const [row] = await count(sqlite.quote(table)).catch(() => count(`${sqlite.quote(table)} NOT INDEXED`));
    return Number(row?.count);
  },
  timeLimit: (seconds) => ({ begin: `PRAGMA regraft_time_limit = ${seconds}`, isolationLevel: "ReadCommitted" }),
  quote: (identifier) => `"${identifier.replaceAll('"', '""')}"`,
  placeholder: () => "?",
  asText: (column) => `iif(typeof(${column}) = 'blob', '\\x' || hex(${column}), CAST(${column} AS TEXT))`,
  fromText: (text, _sqlType, param) =>
    param(/^\\x([\da-f]{2})*$/i.test(text) ? Buffer.from(text.slice(2), "hex") : text),
  // SQLite has no decimal type. So each number is taken to the 15 digits that it keeps, and added as integers.
  sum(column) {
    const fits = `(${column} BETWEEN -9e18 AND 9e18 AND ${column} NOT BETWEEN -1e-6 AND 1e-6 OR typeof(${column}) = 'integer')`;
    const whole = `CAST(${column} AS INTEGER)`;
    const rounded = `round(${column} - ${whole}, 15 - length(ltrim(${whole}, '-0')))`;
    const fraction = `iif(${column} = ${whole}, 0, CAST(round(${rounded} * 1e15) AS INTEGER))`;
    // Each integer is split in two, or the sum could overflow.
    const sumOf = (part: string): string => `CAST(sum(iif(${fits}, ${part}, 0)) AS TEXT)`;
    return [
      { sql: sumOf(`${whole} / 1000000000`), unit: "1e9" },
      { sql: sumOf(`${whole} % 1000000000`) },
      { sql: sumOf(`${fraction} / 1000000000`), unit: "1e-6" },
      { sql: sumOf(`${fraction} % 1000000000`), unit: "1e-15" },
      { sql: `replace(CAST(total(iif(${fits}, 0, ${column})) AS TEXT), 'Inf', 'Infinity')` },
    ];
  },
  // The comparison converts text to a number only if all of it is one.
  toNumber: (column) => `iif(CAST(${column} AS NUMERIC) = ${column}, CAST(${column} AS NUMERIC), NULL)`,
  contains: (word) => ({ contains: word }),
  // Only LIKE ignores case, and Prisma generates LIKE only for these filters.
  equals: (word) => ({ startsWith: word, endsWith: word }),

  // Prisma adds no ESCAPE clause to a LIKE, which also knows the case of ASCII letters only.
  glob(word, whole) {
    return /[%_]|[^ -~]/.test(word) ? toGlob([...word].map(listCases), whole) : undefined;
  },
  toPattern: (characters) => toGlob(characters, false),

  classify({ code, message }) {
    const extended = Number(code);
    const primary = extended & 0xff;
    if (primary === codes.busy || primary === codes.locked) return "contention";
    if (extended === codes.unique || extended === codes.primaryKey) return "unique";
    // RESTRICT has the same code as a trigger's RAISE, so only the message tells them apart.
    if (primary === codes.constraint) return message.includes("FOREIGN KEY constraint failed") ? "reference" : "rule";
    return sqliteLackPattern.test(message) || primary === codes.mismatch || primary === codes.readOnly
      ? "rule"
      : undefined;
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

/** A condition for text that has a character outside ASCII. It is much cheaper than a pattern. */
export function isBeyondAscii(column: string): string {
  return `length(${column}) <> length(CAST(${column} AS BLOB))`;
}

function toGlob(characters: readonly (readonly string[])[], whole: boolean): string {
  const pattern = characters
    .map((each) => (each.length > 1 || "*?[".includes(each[0]!) ? `[${each.join("")}]` : each[0]))
    .join("");
  return whole ? pattern : `*${pattern}*`;
}
