import type { DatabaseError } from "../client/database-error.js";
import { type Dialect, escapeLike } from "./dialect.js";

/** The error codes for a missing table or column privilege, a read-only server, and a read-only session. */
const denials = [1142, 1143, 1290, 1792];

/** The error codes for a row that is too large, text of another character set, and a table that a trigger may not change. */
const misfits = [1118, 1267, 1300, 1442, 3854, 3988];

/** The error codes for a geometry that is malformed, of the wrong kind, out of range, or in another SRID. */
const badShapes = [1416, 3037, 3548, 3616, 3617, 3643, 4079];

const codes: Readonly<Record<DatabaseError["kind"], readonly number[]>> = {
  unique: [1062, 1586],
  reference: [1216, 1217, 1451, 1452, 1761],
  // NULL, range, truncation, bad value, no default, too long, SIGNAL, bad JSON, generated column, and both CHECKs.
  rule: [
    1048,
    1264,
    1265,
    1292,
    1364,
    1366,
    1406,
    1644,
    1690,
    1906,
    3105,
    3140,
    3819,
    4025,
    ...denials,
    ...misfits,
    ...badShapes,
  ],
  contention: [1020, 1205, 1213],
  timeout: [1969, 3024],
  // Too many connections, shutdown, interrupted and killed.
  connection: [1040, 1053, 1203, 1317, 1927, 2006, 2013],
};

/** The result of TO_SECONDS for the Unix epoch. */
const unixEpoch = 62_167_219_200;

/** Turns on strict mode. Without it, MySQL cuts or replaces a value that does not fit, and only warns. */
export const strictMode = "sql_mode = CONCAT_WS(',', NULLIF(@@sql_mode, ''), 'STRICT_ALL_TABLES')";

/** MySQL cannot cast these to text. Their text is WKT, after the SRID as PostGIS writes it. */
const spatialType = /^(geom|(multi)?(point|linestring|polygon))/;

/** A vector's text is its bytes, because the functions that print one round its numbers. */
const vectorType = /^vector/;

export const mysql: Dialect = {
  provider: "mysql",
  preparesSavepoints: false,
  zone: {
    // A time past the end of the server's calendar gives NULL, which CONCAT_WS skips.
    offsetsQuery: (seconds) =>
      `SELECT CAST(CONCAT_WS(',', ${seconds.map((each) => `TO_SECONDS(FROM_UNIXTIME(${each})) - ${unixEpoch + each}`).join()}) AS CHAR) AS offsets`,
    years: [1970, 2107],
    unixTimeQuery: "SELECT CAST(UNIX_TIMESTAMP(?) AS CHAR) AS seconds",
  },
  async estimateRows(query, table) {
    const [row] = await query<{ count: unknown }>(
      "SELECT table_rows AS count FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name = ?",
      table,
    );
    return Number(row?.count ?? 0);
  },
  // MariaDB reads only the first comment of each pair, and MySQL only the second.
  timeLimit: (seconds) => ({
    begin: `SET /*M! @regraft_limit = @@max_statement_time, max_statement_time = ${seconds} */
      /*!50708 @regraft_limit = @@max_execution_time, max_execution_time = ${seconds * 1000} */`,
    end: "SET /*M! max_statement_time = @regraft_limit */ /*!50708 max_execution_time = @regraft_limit */",
  }),
  quote: (identifier) => `\`${identifier.replaceAll("`", "``")}\``,
  placeholder: () => "?",
  asText(column, type) {
    if (type.isBinary || vectorType.test(type.sqlType ?? "")) {
      return `CONCAT(CHAR(92 USING ascii), 'x', HEX(${column}))`;
    }
    if (spatialType.test(type.sqlType ?? "")) {
      return `CONCAT(IF(ST_SRID(${column}) = 0, '', CONCAT('SRID=', ST_SRID(${column}), ';')), ST_AsText(${column}))`;
    }
    if (!type.sessionZone) return `CAST(${column} AS CHAR)`;
    const inUtc = `CAST('1970-01-01' AS DATETIME(6)) + INTERVAL UNIX_TIMESTAMP(${column}) * 1000000 MICROSECOND`;
    return `IF(UNIX_TIMESTAMP(${column}) > 0, CAST(${inUtc} AS CHAR), CAST(${column} AS CHAR))`;
  },
  fromText(text, sqlType, param) {
    if (vectorType.test(sqlType)) return `UNHEX(${param(text.replace(/^\\x/, ""))})`;
    if (!spatialType.test(sqlType)) return param(text);
    const [prefix = "", srid = "0"] = /^SRID=(\d{1,9});/i.exec(text) ?? [];
    return `ST_GeomFromText(${param(text.slice(prefix.length))}, ${srid})`;
  },
  sum(column, { isInteger, isDecimal }) {
    if (isInteger || isDecimal) return [{ sql: `CAST(SUM(${column}) AS CHAR)` }];
    // A float is added as the decimal that it is shown as, if a DECIMAL can hold that.
    const fits = `ABS(${column}) BETWEEN 1e-8 AND 1e25`;
    // The text of a FLOAT has six digits, which is enough only if it stands for the same number.
    const [short, long] = [column, `${column} + 0e0`].map((each) => `CAST(${each} AS CHAR)`);
    const text = `IF(ABS(${short} - ${column}) <= ABS(${column}) * 6e-8, ${short}, ${long})`;
    return [
      { sql: `CAST(SUM(CASE WHEN ${fits} THEN CAST(${text} AS DECIMAL(55, 25)) END) AS CHAR)` },
      { sql: `CAST(SUM(CASE WHEN NOT (${fits}) THEN ${column} END) AS CHAR)` },
    ];
  },
  locking: {
    prelude: `SET SESSION innodb_lock_wait_timeout = 3, lock_wait_timeout = 3, ${strictMode} /*M! , idle_transaction_timeout = 120 */`,
    lasting: true,
    // MySQL 9.6 has no MD5 or SHA1.
    checksum: (columns) =>
      `SHA2(CONCAT(${columns.map((column) => `IFNULL(SHA2(${column}, 256), '-')`).join(", ")}), 256)`,
  },
  contains: (word) => ({ contains: escapeLike(word) }),
  equals: (word) => ({ equals: word }),

  classify({ code }) {
    const number = Number(code);
    // The driver numbers its own errors from 45000, and socket errors below zero.
    if (number >= 45000 || number < 0) return "connection";
    return (Object.keys(codes) as DatabaseError["kind"][]).find((kind) => codes[kind].includes(number));
  },

  async describe(client, { table }) {
    const columns = await client.$queryRawUnsafe<{ name: string }>(
      "SELECT CAST(column_name AS CHAR) AS name FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = ?",
      table,
    );
    const referrers = await client.$queryRawUnsafe(
      "SELECT 1 FROM information_schema.referential_constraints WHERE unique_constraint_schema = DATABASE() AND referenced_table_name = ?",
      table,
    );
    return { columns: columns.map(({ name }) => name), referrers: referrers.length };
  },
};
