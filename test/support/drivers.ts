// Direct connections, so that tests see the database as another program would, and never through Regraft.
import { pathToFileURL } from "node:url";
import { createClient } from "@libsql/client";
import mariadb from "mariadb";
import pg from "pg";

export type Provider = "sqlite" | "postgresql" | "mysql";
export type Row = Record<string, unknown>;

/** A direct connection. On every provider, SQL uses double-quoted names and `?` for parameters. */
export interface Driver {
  query(sql: string, ...params: unknown[]): Promise<Row[]>;
  /** Runs SQL without parameters, so a `?` in it is not a placeholder. */
  select(sql: string): Promise<Row[]>;
  script(sql: string): Promise<void>;
  close(): Promise<void>;
}

/** `npm test` runs the MySQL tests again for each further URL in TEST_MYSQL_URL. */
export const mysqlUrls = process.env.TEST_MYSQL_URL?.split(/\s+/).filter(Boolean) ?? [];

export const serverUrls = { postgresql: process.env.TEST_POSTGRES_URL, mysql: mysqlUrls[0] };

export const providers: Provider[] = [
  "sqlite",
  ...(["postgresql", "mysql"] as const).filter((name) => serverUrls[name]),
];

/** Converts Booleans and small BigInts to numbers, so that all providers return the same values. */
function normalizeRows(rows: Row[]): Row[] {
  const normalize = (value: unknown) =>
    typeof value === "boolean" || (typeof value === "bigint" && Number.isSafeInteger(Number(value)))
      ? Number(value)
      : value;
  return rows.map((row) => Object.fromEntries(Object.entries(row).map(([name, value]) => [name, normalize(value)])));
}

function formatParams(params: unknown[], provider: Provider): unknown[] {
  const formatDate = (date: Date) =>
    provider === "sqlite"
      ? date.toISOString().replace("Z", "+00:00")
      : date.toISOString().replace("T", " ").slice(0, -1);
  return params.map((param) => (param instanceof Date ? formatDate(param) : param));
}

export async function openDriver(provider: Provider, address: string): Promise<Driver> {
  if (provider === "sqlite") {
    const client = createClient({ url: pathToFileURL(address).href, intMode: "bigint", timeout: 10_000 });
    await client.execute("PRAGMA synchronous = OFF");
    return {
      query: async (sql, ...params) =>
        normalizeRows((await client.execute({ sql, args: formatParams(params, provider) })).rows),
      select: async (sql) => normalizeRows((await client.execute(sql)).rows),
      script: (sql) => client.executeMultiple(sql),
      close: async () => client.close(),
    };
  }
  if (provider === "postgresql") {
    const { INT8, NUMERIC, TIMESTAMP, DATE } = pg.types.builtins;
    const parsers = { [INT8]: BigInt, [NUMERIC]: Number, [TIMESTAMP]: String, [DATE]: String };
    const client = new pg.Client({
      connectionString: address,
      types: { getTypeParser: (oid) => parsers[oid] ?? pg.types.getTypeParser(oid) },
    });
    client.on("error", () => {});
    await client.connect();
    return {
      async query(sql, ...params) {
        let count = 0;
        return normalizeRows(
          (
            await client.query(
              sql.replace(/\?/g, () => `$${++count}`),
              formatParams(params, provider),
            )
          ).rows,
        );
      },
      select: async (sql) => normalizeRows((await client.query(sql)).rows),
      script: async (sql) => void (await client.query(sql)),
      close: () => client.end(),
    };
  }
  const client = await mariadb.createConnection(
    `${address.replace(/^mysql:/, "mariadb:")}?multipleStatements=true&dateStrings=true&decimalAsNumber=true&allowPublicKeyRetrieval=true&connectTimeout=20000`,
  );
  client.on("error", () => {});
  await client.query("SET sql_mode = CONCAT(@@sql_mode, ',ANSI_QUOTES')");
  return {
    async query(sql, ...params) {
      const result = await client.query(sql, formatParams(params, provider));
      return Array.isArray(result) ? normalizeRows(result) : [];
    },
    select: async (sql) => normalizeRows(await client.query(sql)),
    script: async (sql) => void (await client.query(sql)),
    close: () => client.end(),
  };
}
