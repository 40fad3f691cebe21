import { join } from "node:path";
import type { Logger } from "pino";
import { listUncollatedColumns } from "../../database/catalog/catalog.js";
import { type SqlListener, connect } from "../../database/connections/connect.js";
import { collectDateColumns } from "../../database/prisma-internals/sqlite/dates.js";
import { tlsNotes } from "../../database/connections/server-target.js";
import { parseTarget } from "../../database/connections/target.js";
import type { RootConnection } from "../../database/query/connection.js";
import type { Site } from "../../web/site/site.js";
import { buildSchema } from "../../options/build-schema.js";
import { SetupError } from "../../util/setup-error.js";
import { type Store, openFileStore, openDatabaseStore } from "../../state/store.js";
import { assembleSite } from "../../api/setup/assemble-site.js";
import { keepsRecordsInside, stateFolder, readOnlyNotes } from "../../api/setup/state-location.js";
import { zoneNotes } from "../../api/setup/schema-facts.js";
import { type SchemaPaths, omissionsHeading } from "./choose-schema.js";
import { loadConfig } from "./load-config.js";
import { inspectDatabase } from "./inspect-database.js";

export interface OpenSite {
  readonly site: Site;
  /** What the developer should know about how the database was read. */
  readonly notes: readonly string[];
  /** Where Regraft's users, sign-ins and history are stored, worded for a message. */
  readonly stateLocation: string;
  close(): Promise<void>;
}

export interface SiteOptions extends SchemaPaths {
  readonly database: string;
  readonly config?: string;
  readonly state?: string;
  readonly adoptState?: string;
  readonly readOnly: boolean;
}

/** Connects to the database, loads the schema and the configuration, opens the store, and builds the site. */
export async function openSite(options: SiteOptions, log: Logger, onSql?: SqlListener): Promise<OpenSite> {
  const target = parseTarget(options.database);
  const state = stateFolder(options.state, target.name);
  const {
    source,
    note,
    omissions = [],
    catalog,
    session,
    identity,
    facts,
    config,
  } = await inspectDatabase(target, options, (folder) =>
    loadConfig(options.config, folder, join(state.path, "compiled")),
  );
  const schema = buildSchema(source, config, facts);
  const omitted = omissions.length > 0 ? [[omissionsHeading, ...omissions].join("\n  ")] : [];
  if (source.datamodel.models.length === 0) {
    const message = `The database "${target.name}" has no tables that Regraft can show. Check its name, or run your migrations first.`;
    throw new SetupError([message, ...omitted].join("\n"));
  }

  const readOnlyReason = target.provider === "sqlite" && !options.readOnly ? target.unwritable : undefined;
  const readOnly = options.readOnly || readOnlyReason !== undefined;
  const storeInDatabase = !readOnly && keepsRecordsInside(source, catalog);
  const dates = collectDateColumns([...schema.aggregates.values()].map(({ model }) => model));
  const views = catalog.tables.flatMap(({ name, kind }) => (kind === "view" ? [name] : []));
  const forSqlite = { asText: facts.introspected, dates, views, uncollated: listUncollatedColumns(catalog) };
  const connecting = connect(
    target.provider === "sqlite" ? { ...target, readOnly, ...forSqlite } : { ...target, readOnly },
    source.text,
    state.clients,
    { namespace: catalog.namespace || undefined, onSql },
  );
  const claim = { database: identity, adopt: options.adoptState };
  const opening = storeInDatabase
    ? connecting.then(({ client }) => openDatabaseStore(client, state, claim))
    : openFileStore(state, claim);
  const close = (): Promise<void> => closeAll(connecting, opening);
  try {
    const [connection, store] = await Promise.all([connecting, opening]);
    const { site, notes } = assembleSite({
      name: target.name,
      schema,
      connection: { ...connection, session },
      poolSize: target.provider === "sqlite" ? undefined : target.poolSize,
      catalog,
      store,
      log,
      readOnly,
      readOnlyReason,
    });
    return {
      site,
      notes: [
        ...(note ? [note] : []),
        ...omitted,
        ...(target.provider === "sqlite" ? [] : tlsNotes(target)),
        ...zoneNotes(schema, false),
        ...readOnlyNotes(source, readOnly),
        ...notes,
      ],
      stateLocation: storeInDatabase ? `the database "${target.name}"` : state.path,
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}

async function closeAll(connecting: Promise<RootConnection>, opening: Promise<Store>): Promise<void> {
  await Promise.allSettled([opening.then((store) => store.close())]);
  await Promise.allSettled([connecting.then(({ client }) => client.$disconnect())]);
}
