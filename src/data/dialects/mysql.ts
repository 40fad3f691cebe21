import type { Failure } from "../failure.js";
import { type Dialect, escapeLike } from "./dialect.js";

/** An account without the right to a table or a column, a read-only server, and a read-only session. */
const denials = [1142, 1143, 1290, 1792];

const codes: Readonly<Record<Failure["kind"], readonly number[]>> = {
  unique: [1062, 1586],
  reference: [1216, 1217, 1451, 1452, 1761],
  // NULL, range, truncation, bad value, no default, too long, SIGNAL, bad JSON, generated column, and both CHECKs.
  rule: [1048, 1264, 1265, 1292, 1364, 1366, 1406, 1644, 1690, 1906, 3105, 3140, 3819, 4025, ...denials],
  contention: [1020, 1205, 1213],
  timeout: [1969, 3024],
  // Too many connections, shutdown, interrupted and killed.
  connection: [1040, 1053, 1203, 1317, 1927, 2006, 2013],
};

export const mysql: Dialect = {
  provider: "mysql",
  columnsQuery: `SELECT '' AS a, CAST(table_name AS CHAR) AS b, CAST(column_name AS CHAR) AS c, CAST(data_type AS CHAR) AS d,
      CAST(column_type AS CHAR) AS e, is_nullable = 'YES' AS f,
      column_default IS NOT NULL OR extra LIKE '%auto_increment%' AS g, extra REGEXP '(VIRTUAL|STORED) GENERATED' AS h
    FROM information_schema.columns WHERE table_schema = DATABASE() ORDER BY table_name, ordinal_position`,
  nameQuery: "SELECT DATABASE() AS name",
  noRollbackQuery: `SELECT CAST(t.table_name AS CHAR) AS a, CAST(t.engine AS CHAR) AS b
    FROM information_schema.tables t JOIN information_schema.engines e ON e.engine = t.engine
    WHERE t.table_schema = DATABASE() AND e.transactions = 'NO'`,
  statistics: {
    sizesQuery: `SELECT '' AS a, CAST(table_name AS CHAR) AS b, table_rows AS c
      FROM information_schema.tables WHERE table_schema = DATABASE()`,
    indexesQuery: `SELECT '' AS a, CAST(table_name AS CHAR) AS b, CAST(column_name AS CHAR) AS c, 0 AS d
      FROM information_schema.statistics
      WHERE table_schema = DATABASE() AND seq_in_index = 1 AND index_type = 'BTREE' AND sub_part IS NULL`,
  },
  // MariaDB reads only the first comment of each pair, and MySQL only the second.
  timeLimit: (seconds) => ({
    begin: `SET /*M! @regraft_limit = @@max_statement_time, max_statement_time = ${seconds} */
      /*!50708 @regraft_limit = @@max_execution_time, max_execution_time = ${seconds * 1000} */`,
    end: "SET /*M! max_statement_time = @regraft_limit */ /*!50708 max_execution_time = @regraft_limit */",
  }),
  quote: (identifier) => `\`${identifier.replaceAll("`", "``")}\``,
  placeholder: () => "?",
  asText: (column, { kind }) =>
    kind === "bytes" ? `CONCAT(CHAR(92 USING ascii), 'x', HEX(${column}))` : `CAST(${column} AS CHAR)`,
  locking: {
    // Not a setting of the pool: the driver crashes the process if a connection breaks while it applies those.
    prelude: "SET SESSION innodb_lock_wait_timeout = 3",
    lasting: true,
    checksum: (columns) => `MD5(CONCAT(${columns.map((column) => `IFNULL(MD5(${column}), '-')`).join(", ")}))`,
  },
  contains: (word) => ({ contains: escapeLike(word) }),
  equals: (word) => ({ equals: word }),

  classify({ code }) {
    const number = Number(code);
    // The driver numbers its own errors from 45000, and socket errors below zero.
    if (number >= 45000 || number < 0) return "connection";
    return (Object.keys(codes) as Failure["kind"][]).find((kind) => codes[kind].includes(number));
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
