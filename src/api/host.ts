import type { Catalog } from "../database/catalog/catalog.js";
import { readCatalog } from "../database/catalog/read-catalog.js";
import { explainConnectionError } from "../database/connections/advice.js";
import { wrapHostClient, whyAdapterIsUnsafe } from "../database/prisma-internals/host-client.js";
import type { RootConnection } from "../database/query/connection.js";
import { rawQueryOn } from "../database/client/raw-query.js";
import { readSession } from "../database/session/session.js";
import { buildSchema } from "../options/build-schema.js";
import type { Audience } from "../schema/model.js";
import { configNames } from "../options/apply.js";
import type { Setting } from "../options/setting.js";
import { SetupError } from "../util/setup-error.js";
import { type SchemaSource, parseSource } from "../schema/build/source.js";
import { readSchemaFacts, zoneNotes } from "./setup/schema-facts.js";
import { findSchema, readSchemaFiles } from "./setup/schema-files.js";
import type { Schema } from "../schema/schema.js";

/** What a host application has handed over, checked. */
export interface Host {
  readonly connection: RootConnection;
  readonly source: SchemaSource;
  readonly catalog: Catalog;
  readonly schema: Schema;
  /** Why nothing may be written, if that is so. */
  readonly readOnlyReason?: string;
  /** What the developer should know about their client. */
  readonly notes: readonly string[];
}

/** Every entrance accepts these, so that one object of options can serve them all. */
export const siteOptionNames = ["state", "adoptState", "authenticate", "signInUrl", "basePath"];

/** `more` are the options that only this entrance takes. */
export async function readHost(options: Setting, more: readonly string[], audience: Audience): Promise<Host> {
  options.names(["prisma", "schema", "allowUnsafeAdapter", ...more, ...configNames]);
  const path = options.at("schema").text() ?? findSchema();
  if (path === undefined) {
    throw new SetupError('There is no Prisma schema here. Name it, as in { schema: "prisma/schema.prisma" }.');
  }
  const source = parseSource(readSchemaFiles(path).text, path, true);
  const hostConnection = wrapHostClient(options.at("prisma").value, source, path);
  const query = rawQueryOn(hostConnection.client);
  const catalog = await readCatalog(query, source.provider, hostConnection.namespace).catch((error: unknown) => {
    throw new SetupError(`Cannot read the database through your Prisma client: ${explainConnectionError(error)}`, {
      cause: error,
    });
  });
  const session = await readSession(query, catalog, true);
  const connection = { ...hostConnection, session };
  // The host's client is always Prisma 7, so the first date of a column is never in the format of Prisma 5 or 6.
  const { facts, restrictions } = await readSchemaFacts(query, catalog, session, { ...source, legacy: false });
  const config = Object.fromEntries(configNames.map((name) => [name, options.at(name).value]));
  const schema = buildSchema(source, config, { ...facts, audience });
  const has = (type: string): boolean =>
    source.datamodel.models.some(({ fields }) => fields.some((field) => field.type === type));
  const notes = [
    ...(session.smallIntegers && has("BigInt") ? [smallIntegersNote] : []),
    ...zoneNotes(schema, true),
    ...restrictions,
  ];
  const unsafeAdapter = options.at("allowUnsafeAdapter").flag() ? undefined : whyAdapterIsUnsafe(connection);
  const readOnlyReason = unsafeAdapter ?? (session.garblesDates && has("DateTime") ? dateStyleReason : undefined);
  return { connection, source, catalog, schema, readOnlyReason, notes };
}

const smallIntegersNote =
  'Your client cannot read an integer above 2^53, so none is accepted. Give its adapter intMode: "bigint".';

const dateStyleReason =
  "Regraft will not write through this client, because its sessions have a DateStyle in which Prisma misreads dates. " +
  'Give its adapter options: "-c DateStyle=ISO".';
