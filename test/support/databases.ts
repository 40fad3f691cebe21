import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { storeModelsText } from "../../src/state/models.js";
import { type Driver, type Provider, type Row, openDriver, serverUrls } from "./drivers.js";
import { generateDdl } from "./schema-engine.js";

export interface Fixture {
  /** A Prisma schema with the provider "sqlite", which is replaced for the other databases. */
  schema: string;
  config?: object;
  /** The expression of a CHECK constraint, by table name. */
  checks?: Record<string, string>;
  rows: Record<string, Row[]>;
}

/** A temporary database for a test, with a temporary folder for its files. */
export interface Database extends Driver {
  provider: Provider;
  name: string;
  address: string;
  folder: string;
  insert(table: string, rows: Row[]): Promise<void>;
  /** Returns each row as an array of the space-separated `columns`, sorted by those columns. */
  values(table: string, columns: string, where?: string): Promise<unknown[][]>;
  drop(): Promise<void>;
}

/** Creates a temporary database. `options` is SQL that follows the name in CREATE DATABASE. */
export async function createEmptyDatabase(
  provider: Provider,
  {
    server: serverUrl = serverUrls[provider],
    options = "",
    name = `regraft_test_${randomBytes(6).toString("hex")}`,
  } = {},
): Promise<Database> {
  const folder = mkdtempSync(join(tmpdir(), "regraft-test-"));
  const runOnServer = async (sql: string) => {
    if (provider === "sqlite") return;
    const server = await openDriver(provider, serverUrl);
    await server.script(sql).finally(() => server.close());
  };
  await runOnServer(`CREATE DATABASE ${name} ${options}`);
  const address = provider === "sqlite" ? join(folder, "test.db") : new URL(`/${name}`, serverUrl).href;
  const driver = await openDriver(provider, address);
  const quoted = (names: string[]) => names.map((each) => `"${each}"`).join(", ");
  return {
    ...driver,
    provider,
    name,
    address,
    folder,
    async insert(table, rows) {
      for (let start = 0; start < rows.length; start += 500) {
        const chunk = rows.slice(start, start + 500);
        const columns = Object.keys(chunk[0]);
        const tuples = chunk.map(() => `(${columns.map(() => "?").join()})`);
        await driver.query(
          `INSERT INTO "${table}" (${quoted(columns)}) VALUES ${tuples.join()}`,
          ...chunk.flatMap((row) => columns.map((column) => row[column])),
        );
      }
    },
    async values(table, columns, where = "1 = 1") {
      const names = quoted(columns.split(" "));
      return (await driver.query(`SELECT ${names} FROM "${table}" WHERE ${where} ORDER BY ${names}`)).map(
        Object.values,
      );
    },
    async drop() {
      await driver.close();
      await runOnServer(`DROP DATABASE ${name}${provider === "postgresql" ? " WITH (FORCE)" : ""}`);
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

export interface FixtureDatabase extends Database {
  schemaFile: string;
  configFile: string;
  /** Resets the tables to the fixture's rows. */
  reset(): Promise<void>;
  /** Returns every row of the fixture's tables as sorted JSON texts, by table name. */
  dump(): Promise<Record<string, string[]>>;
}

/** Creates a database from a fixture. `stateInDatabase` adds Regraft's own models to the schema. */
export async function createDatabase(
  provider: Provider,
  fixture: Fixture,
  stateInDatabase = false,
  server?: string,
): Promise<FixtureDatabase> {
  const database = await createEmptyDatabase(provider, { server });
  let ddl = await generateFixtureDdl(provider, fixture.schema, stateInDatabase);
  for (const [table, check] of Object.entries(fixture.checks ?? {})) {
    ddl = ddl.replace(new RegExp(`(CREATE TABLE "${table}" [^;]*)\\n\\);`), `$1,\n CHECK (${check})\n);`);
  }
  await database.script(ddl);
  if (provider === "postgresql") await database.query("SELECT setval(oid, 100000) FROM pg_class WHERE relkind = 'S'");
  const [schemaFile, configFile] = [
    join(database.folder, "schema.prisma"),
    join(database.folder, "regraft.config.mjs"),
  ];
  writeFileSync(schemaFile, buildSchemaText(provider, fixture.schema, stateInDatabase));
  writeFileSync(configFile, `export default ${JSON.stringify(fixture.config ?? {})};`);

  const tables = Object.keys(fixture.rows);
  const [disableForeignKeys, enableForeignKeys] = {
    sqlite: ["PRAGMA foreign_keys = OFF", "PRAGMA foreign_keys = ON"],
    postgresql: ["SET session_replication_role = replica", "RESET session_replication_role"],
    mysql: ["SET foreign_key_checks = 0", "SET foreign_key_checks = 1"],
  }[provider];
  const reset = async () => {
    await database.script(
      `${disableForeignKeys}; BEGIN; ${tables.map((table) => `DELETE FROM "${table}";`).join(" ")} COMMIT; ${enableForeignKeys};`,
    );
    await database.query("BEGIN");
    for (const table of tables) await database.insert(table, fixture.rows[table]);
    await database.query("COMMIT");
  };
  const dump = async () => {
    const all = {};
    for (const table of tables) {
      all[table] = (await database.query(`SELECT * FROM "${table}"`)).map((row) => JSON.stringify(row)).sort();
    }
    return all;
  };
  await reset();
  return { ...database, schemaFile, configFile, reset, dump };
}

function buildSchemaText(provider: Provider, schema: string, stateInDatabase: boolean): string {
  return schema.replace('"sqlite"', `"${provider}"`) + (stateInDatabase ? storeModelsText(provider) : "");
}

/** Generates the provider's DDL for a Prisma schema that was written for SQLite. */
export async function generateFixtureDdl(
  provider: Provider,
  schema: string,
  stateInDatabase: boolean,
): Promise<string> {
  const ddl = await generateDdl(
    buildSchemaText(provider === "mysql" ? "postgresql" : provider, schema, stateInDatabase),
  );
  return provider === "mysql" ? convertToMysql(ddl) : ddl;
}

/** Converts PostgreSQL DDL to MySQL's, which Prisma's WebAssembly engine cannot generate. */
function convertToMysql(ddl: string): string {
  let text = ddl.replace(/CREATE TYPE .*\n/g, "");
  for (const [, name, members] of ddl.matchAll(/CREATE TYPE ("\w+") AS ENUM (.*);/g)) {
    text = text.replaceAll(`" ${name}`, `" ENUM${members}`);
  }
  return text
    .replace(/("(data|changes|files|attributes|recordKey)") TEXT/g, "$1 LONGTEXT")
    .replace(/ BIGSERIAL/g, " BIGINT AUTO_INCREMENT")
    .replace(/ SERIAL/g, " INTEGER AUTO_INCREMENT")
    .replace(/ TEXT/g, " VARCHAR(191)")
    .replace(/ TIMESTAMP\(3\)/g, " DATETIME(3)")
    .replace(/CURRENT_TIMESTAMP/g, "CURRENT_TIMESTAMP(3)")
    .replace(/ BYTEA/g, " LONGBLOB")
    .replace(/ JSONB/g, " JSON");
}
