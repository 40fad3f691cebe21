import { itemTypeOf } from "../../column-types/column-type.js";
import { type Dialect, escapeLike } from "./dialect.js";

function quote(identifier: string): string {
  return `"${identifier.replaceAll('"', '""')}"`;
}

function qualified(table: string, namespace: string | undefined): string {
  return [namespace, table].flatMap((part) => (part === undefined ? [] : quote(part))).join(".");
}

export const postgresql: Dialect = {
  provider: "postgresql",
  preparesSavepoints: true,
  zone: {
    offsetsQuery: (seconds) =>
      `SELECT string_agg(extract(timezone FROM to_timestamp(second))::int::text, ',' ORDER BY place) AS offsets
       FROM unnest('{${seconds.join()}}'::float8[]) WITH ORDINALITY AS sample (second, place)`,
    // No zone changed its clocks before 1844.
    years: [1840, 2100],
    unixTimeQuery: "SELECT extract(epoch FROM $1::text::timestamptz)::text AS seconds",
  },
  async estimateRows(query, table, namespace) {
    const [row] = await query<{ count: unknown }>(
      "SELECT reltuples::float8 AS count FROM pg_class WHERE oid = $1::regclass",
      qualified(table, namespace),
    );
    return Number(row?.count ?? 0);
  },
  timeLimit: (seconds) => ({ begin: `SET LOCAL statement_timeout = '${seconds}s'` }),
  quote,
  placeholder: (index) => `$${index + 1}`,
  asText(column, type) {
    const item = itemTypeOf(type);
    // JSON has ISO dates in every DateStyle.
    if (item.isGarbled) return `to_json(${column}) #>> '{}'`;
    const casts = item.textCast ? [item.textCast, "text"] : ["text"];
    if (!type.item) return [column, ...casts].join("::");
    return `to_json(${[column, ...casts.map((cast) => `${cast}[]`)].join("::")})::text`;
  },
  fromText: (text, sqlType, param) => `${param(text)}::text::${sqlType}`,
  // A float's own cast to numeric keeps fewer digits than its text has.
  sum: (column, { isInteger, isDecimal }) => [
    { sql: `sum(${column}${isInteger || isDecimal ? "" : "::text"}::numeric)::text` },
  ],
  locking: {
    // The second setting frees the locks of a transaction whose client has gone silent.
    prelude:
      "SELECT set_config('lock_timeout', '3s', true), set_config('idle_in_transaction_session_timeout', '120s', true)",
    lasting: false,
  },
  contains: (word) => ({ contains: escapeLike(word), mode: "insensitive" }),
  equals: (word) => ({ equals: escapeLike(word), mode: "insensitive" }),
  toPattern: (characters) =>
    characters
      .map((each) => (each.length > 1 ? `[${each.join("")}]` : each[0]!.replace(/[\\^$.*+?()[\]{}|]/, "\\$&")))
      .join(""),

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
    const name = qualified(table, namespace);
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
