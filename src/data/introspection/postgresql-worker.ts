// Prisma's schema engine turns a panic into an uncaught exception, so it runs in a thread of its own.
import { readFileSync } from "node:fs";
import { parentPort, workerData } from "node:worker_threads";
import {
  ColumnTypeEnum,
  type SqlDriverAdapter,
  type SqlQuery,
  type SqlResultSet,
  bindMigrationAwareSqlAdapterFactory,
} from "@prisma/driver-adapter-utils";
import { adapterFor } from "../connecting/adapters.js";
import { parseTarget } from "../connecting/target.js";

interface Engine {
  introspect(input: object): Promise<{ schema: { files: { content: string }[] } }>;
}

interface Bindings {
  SchemaEngine: { new: (options: object, log: () => void, adapter: unknown) => Promise<Engine> };
  __wbg_set_wasm(exports: object): void;
}

declare const WebAssembly: {
  instantiate(
    bytes: Uint8Array,
    imports: object,
  ): Promise<{ instance: { exports: { __wbindgen_start?: () => void } } }>;
};

/** The package is built for bundlers, which import a `.wasm` file as a module. */
async function loadEngine(): Promise<Bindings> {
  const entry = import.meta.resolve("@prisma/schema-engine-wasm/schema_engine_bg");
  const bindings = (await import(entry)) as Bindings;
  const bytes = readFileSync(new URL("schema_engine_bg.wasm", entry));
  const { instance } = await WebAssembly.instantiate(bytes, { "./schema_engine_bg.js": bindings });
  bindings.__wbg_set_wasm(instance.exports);
  instance.exports.__wbindgen_start?.();
  return bindings;
}

interface PgClient {
  query(query: object): Promise<{ fields?: { dataTypeID: number }[] }>;
}

const oids = { char: 18, bpchar: 1042 };

/** The catalog has columns of the internal type "char", which the adapter refuses and the engine needs as characters. */
function readingCatalog(adapter: SqlDriverAdapter): SqlDriverAdapter {
  const pool = (adapter as unknown as { underlyingDriver(): PgClient }).underlyingDriver();
  const [query, queryRaw] = [pool.query.bind(pool), adapter.queryRaw.bind(adapter)];
  let characters: number[] = [];
  pool.query = async (statement) => {
    const result = await query(statement);
    const fields = result.fields ?? [];
    characters = [...fields.keys()].filter((index) => fields[index]?.dataTypeID === oids.char);
    for (const field of fields) if (field.dataTypeID === oids.char) field.dataTypeID = oids.bpchar;
    return result;
  };
  adapter.queryRaw = async (statement: SqlQuery): Promise<SqlResultSet> => {
    const result = await queryRaw(statement);
    for (const index of characters) result.columnTypes[index] = ColumnTypeEnum.Character;
    for (const [index, name] of result.columnNames.entries()) {
      if (!/table|column|view/.test(name) || /default/.test(name)) continue;
      for (const row of result.rows) row[index] = aliases.get(row[index]) ?? row[index];
    }
    // The engine takes a partial unique index on a foreign key for a one-to-one, so it is not told of those.
    const predicate = result.columnNames.indexOf("predicate");
    return predicate < 0 ? result : { ...result, rows: result.rows.filter((row) => row[predicate] === null) };
  };
  return adapter;
}

const { url, namespaces, aliases } = workerData as { url: string; namespaces: string[]; aliases: Map<unknown, string> };
const factory = await adapterFor(parseTarget(url));
const connect = async (): Promise<SqlDriverAdapter> => readingCatalog(await factory.connect());
const { provider, adapterName } = factory;
const adapter = bindMigrationAwareSqlAdapterFactory({ provider, adapterName, connect, connectToShadowDb: connect });
const schemas = namespaces.length > 1 ? `  schemas = ${JSON.stringify(namespaces)}\n` : "";
const generator = 'generator client {\n  provider = "prisma-client-js"\n  previewFeatures = ["views"]\n}\n';
const content = `${generator}datasource db {\n  provider = "postgresql"\n${schemas}}\n`;
const engine = await (
  await loadEngine()
).SchemaEngine.new({ datamodels: [["schema.prisma", content]] }, () => {}, adapter);
const { schema } = await engine.introspect({
  schema: { files: [{ path: "schema.prisma", content }] },
  baseDirectoryPath: ".",
  force: true,
  compositeTypeDepth: 0,
  namespaces: null,
});
parentPort?.postMessage(schema.files.map((file) => file.content).join("\n"));
