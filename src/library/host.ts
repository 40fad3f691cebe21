import { borrow, hazardOf, quirksOf } from "../data/connecting/host-client.js";
import { adviceOn } from "../data/connecting/advice.js";
import type { RootConnection } from "../data/connection.js";
import { Catalog, rawQueryOf } from "../data/introspection/catalog.js";
import { columnFactsOf } from "../data/introspection/column-facts.js";
import { type SchemaFacts, buildSchema } from "../schema/build-schema.js";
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
  /** What the developer should know about their client. */
  readonly notes: readonly string[];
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
    throw new SetupError(`Cannot read the database through your Prisma client: ${adviceOn(error)}`, { cause: error });
  });
  // The client is of Prisma 7 whatever the schema's age, and is the judge of how a first date is spelt.
  const stored = await columnFactsOf(query, catalog, { ...source, legacy: false });
  const { smallIntegers, zone } = await quirksOf(connection);
  const columnOf: SchemaFacts["columnOf"] = (model, column) => {
    const facts = stored?.(model, column);
    return facts && { ...facts, smallIntegers };
  };
  const fields = source.datamodel.models.flatMap((model) => model.fields);
  const notes = [
    smallIntegers &&
      fields.some(({ type }) => type === "BigInt") &&
      'Your client cannot read an integer above 2^53, so none is accepted. Give its adapter intMode: "bigint".',
    zone !== undefined &&
      fields.some(({ nativeType }) => nativeType?.[0] === "Timestamptz") &&
      `Your connections are in the time zone ${zone}, where Prisma reads and writes timestamptz hours off, in your application and here alike. Give its adapter options: "-c TimeZone=UTC".`,
  ].filter((note) => note !== false);
  const config = Object.fromEntries(configNames.map((name) => [name, options.at(name).value]));
  const schema = buildSchema(source, config, { hidden: storeModels, columnOf, audience });
  const hazard = options.at("allowUnsafeAdapter").flag() ? undefined : hazardOf(connection);
  return { connection, source, catalog, schema, hazard, notes };
}
