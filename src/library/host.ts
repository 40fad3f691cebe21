import { borrow, hazardOf } from "../data/connecting/host-client.js";
import { reasonOf } from "../data/connecting/connect.js";
import type { RootConnection } from "../data/connection.js";
import { Catalog, rawQueryOf } from "../data/introspection/catalog.js";
import { columnFactsOf } from "../data/introspection/column-facts.js";
import { buildSchema } from "../schema/build-schema.js";
import type { Schema } from "../schema/model.js";
import { type Audience, configNames } from "../schema/options/apply.js";
import type { Setting } from "../schema/options/setting.js";
import { SetupError } from "../schema/setup-error.js";
import { type SchemaSource, parseSource } from "../schema/source.js";
import { storeModels } from "../store/models.js";
import { findSchema, readSchemaFiles } from "../wiring/schema-files.js";

/** What a host application has handed over, checked. */
export interface Host {
  readonly connection: RootConnection;
  readonly source: SchemaSource;
  readonly catalog: Catalog;
  readonly schema: Schema;
  /** Why nothing may be written, if that is so. */
  readonly hazard?: string;
}

/** `more` are the options that only this entrance takes. */
export async function readHost(options: Setting, more: readonly string[], audience: Audience): Promise<Host> {
  options.names(["prisma", "schema", "allowUnsafeAdapter", ...more, ...configNames]);
  const path = options.at("schema").text() ?? findSchema();
  if (path === undefined) {
    throw new SetupError('There is no Prisma schema here. Name it, as in { schema: "prisma/schema.prisma" }.');
  }
  const source = parseSource(readSchemaFiles(path).text, path, true);
  const connection = borrow(options.at("prisma").value, source, path);
  const query = rawQueryOf(connection);
  const catalog = await Catalog.read(query, connection.dialect, connection.namespace).catch((error: unknown) => {
    throw new SetupError(`Cannot read the database through your Prisma client: ${reasonOf(error)}`, { cause: error });
  });
  // The client is of Prisma 7 whatever the schema's age, and is the judge of how a first date is spelt.
  const columnOf = await columnFactsOf(query, catalog, { ...source, legacy: false });
  const config = Object.fromEntries(configNames.map((name) => [name, options.at(name).value]));
  const schema = buildSchema(source, config, { hidden: storeModels, columnOf, audience });
  const hazard = options.at("allowUnsafeAdapter").flag() ? undefined : hazardOf(connection);
  return { connection, source, catalog, schema, hazard };
}
