import { type Dialect, escapeLike } from "./dialect.js";

function quote(identifier: string): string {
  return `"${identifier.replaceAll('"', '""')}"`;
}

export const postgresql: Dialect = {
  provider: "postgresql",
  columnsQuery: `SELECT n.nspname::text AS a, c.relname::text AS b, a.attname::text AS c,
      CASE WHEN item.typtype = 'e' THEN 'enum' ELSE item.typname::text END || CASE WHEN t.typcategory = 'A' THEN '[]' ELSE '' END AS d,
      CASE WHEN t.typtype = 'd' THEN format_type(t.typbasetype, t.typtypmod) ELSE format_type(a.atttypid, a.atttypmod) END AS e, NOT a.attnotnull AS f,
      a.atthasdef OR a.attidentity <> '' OR t.typdefault IS NOT NULL AS g, a.attgenerated <> '' OR a.attidentity = 'a' AS h
    FROM pg_attribute a JOIN pg_class c ON c.oid = a.attrelid JOIN pg_namespace n ON n.oid = c.relnamespace
      JOIN pg_type t ON t.oid = a.atttypid
      JOIN pg_type item ON item.oid = CASE WHEN t.typtype = 'd' THEN t.typbasetype WHEN t.typcategory = 'A' THEN t.typelem ELSE t.oid END
    WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND a.attnum > 0 AND NOT a.attisdropped
      AND n.nspname NOT IN ('pg_catalog', 'information_schema') ORDER BY c.relname, a.attnum`,
  nameQuery: "SELECT current_database()::text AS name",
  statistics: {
    sizesQuery: `SELECT n.nspname::text AS a, c.relname::text AS b, c.reltuples::float8 AS c
      FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE c.relkind IN ('r', 'p')`,
    indexesQuery: `SELECT n.nspname::text AS a, c.relname::text AS b, a.attname::text AS c, m.amname <> 'btree' AS d
      FROM pg_index i JOIN pg_class c ON c.oid = i.indrelid JOIN pg_namespace n ON n.oid = c.relnamespace
        JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum = i.indkey[0]
        JOIN pg_opclass o ON o.oid = i.indclass[0] JOIN pg_am m ON m.oid = o.opcmethod
      WHERE i.indisvalid AND i.indpred IS NULL
        AND (m.amname = 'btree' AND o.opcname NOT LIKE '%pattern_ops' OR o.opcname LIKE '%trgm_ops')`,
  },
  timeLimit: (seconds) => ({ begin: `SET LOCAL statement_timeout = '${seconds}s'` }),
  quote,
  placeholder: (index) => `$${index + 1}`,
  asText(column, type) {
    const item = type.kind === "list" ? type.item : type;
    const casts = item.kind === "decimal" && item.money ? ["numeric", "text"] : ["text"];
    if (type.kind !== "list") return [column, ...casts].join("::");
    return `to_json(${[column, ...casts.map((cast) => `${cast}[]`)].join("::")})::text`;
  },
  locking: { prelude: "SET LOCAL lock_timeout = '3s'", lasting: false },
  contains: (word) => ({ contains: escapeLike(word), mode: "insensitive" }),
  equals: (word) => ({ equals: escapeLike(word), mode: "insensitive" }),

  classify({ code }) {
    if (code === "57014") return "timeout";
    if (code === "23505") return "unique";
    if (code === "23503" || code === "23001") return "reference";
    // Bad data, other integrity rules, a view's check option, a generated column, a value too long to index, and RAISE.
    if (/^(22|23|27|44|428C9|54000|P0)/.test(code)) return "rule";
    // An account without the right, a row-level policy, and a replica.
    if (code === "42501" || code === "25006") return "rule";
    if (/^(40001|40P01|55P03)/.test(code)) return "contention";
    return /^(08|25P0[34]|53300|57P)/.test(code) ? "connection" : undefined;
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
