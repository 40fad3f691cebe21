import { type Dialect, escapeLike } from "./dialect.js";

function quote(identifier: string): string {
  return `"${identifier.replaceAll('"', '""')}"`;
}

export const postgresql: Dialect = {
  provider: "postgresql",
  tablesQuery: "SELECT table_name::text AS name FROM information_schema.tables",
  locking: { prelude: "SET LOCAL lock_timeout = '3s'", quote, placeholder: (index) => `$${index + 1}` },

  contains: (word) => ({ contains: escapeLike(word), mode: "insensitive" }),
  equals: (word) => ({ equals: escapeLike(word), mode: "insensitive" }),

  classify({ code }) {
    if (code === "23505") return "unique";
    if (code === "23503" || code === "23001") return "reference";
    // Bad data, other integrity rules, a view's check option, a generated column, a value too long to index, and RAISE.
    if (/^(22|23|27|44|428C9|54000|P0)/.test(code)) return "rule";
    if (/^(40001|40P01|55P03)/.test(code)) return "contention";
    return /^(08|53300|57P)/.test(code) ? "connection" : undefined;
  },

  async describe(client, { table }, namespace) {
    const name = [namespace, table].flatMap((part) => (part === undefined ? [] : quote(part))).join(".");
    const columns = await client.$queryRawUnsafe<{ name: string }>(
      "SELECT attname::text AS name FROM pg_attribute WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped",
      name,
    );
    const referrers = await client.$queryRawUnsafe(
      "SELECT 1 AS found FROM pg_constraint WHERE confrelid = $1::regclass",
      name,
    );
    return { columns: columns.map((column) => column.name), referrers: referrers.length };
  },
};
