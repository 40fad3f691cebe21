import { mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Logger } from "pino";
import { connect, tablesOf } from "../data/connecting/connect.js";
import { type Target, parseTarget } from "../data/connecting/target.js";
import type { RootConnection } from "../data/connection.js";
import { sqlite } from "../data/dialects/sqlite.js";
import { failureOf } from "../data/failure.js";
import { columnFactsOf } from "../data/introspection/column-facts.js";
import { Repository } from "../data/repository.js";
import { Signer } from "../forms/signer.js";
import type { Site } from "../http/site.js";
import { Saver } from "../saving/saver.js";
import { buildSchema } from "../schema/build-schema.js";
import { humanize } from "../schema/names.js";
import { SetupError } from "../schema/setup-error.js";
import type { SchemaSource } from "../schema/source.js";
import { storeModels, storeTables } from "../store/models.js";
import { type StateFolder, type Store, openBeside, openInside } from "../store/store.js";
import type { ServeOptions } from "./arguments.js";
import { chooseSchema } from "./choose-schema.js";
import { loadConfig } from "./load-config.js";

export interface OpenSite {
  readonly site: Site;
  /** What the developer should know about how the database was read. */
  readonly notes: readonly string[];
  close(): Promise<void>;
}

export type SiteOptions = Pick<ServeOptions, "database" | "schema" | "config" | "state" | "readOnly">;

/** Wires everything together, from a database and a few paths. */
export async function openSite(options: SiteOptions, log: Logger, onSql?: (sql: string) => void): Promise<OpenSite> {
  const target = parseTarget(options.database);
  const tables = await tablesOf(target);
  const { source, folder, note } = await chooseSchema(target, tables, options.schema);
  const facts = {
    hidden: storeModels,
    introspected: folder === undefined,
    columnOf: await columnFactsOf(target),
  };
  const state = stateFolder(options.state, target);
  const schema = buildSchema(source, await loadConfig(options.config, folder, join(state.path, "compiled")), facts);
  if (source.datamodel.models.length === 0) {
    throw new SetupError(`The database "${target.name}" has no tables that Regraft can show.`);
  }

  const inside = !options.readOnly && keepsRecordsInside(source, tables);
  const connecting = connect(
    target.provider === "sqlite" ? { ...target, asText: facts.introspected } : target,
    source.text,
    state.clients,
    onSql,
  );
  const opening = inside ? connecting.then(({ client }) => openInside(client, state)) : openBeside(state);
  const close = (): Promise<void> => closeAll(connecting, opening);
  const [connection, store] = await Promise.all([connecting, opening]).catch(async (error: unknown) => {
    await close();
    throw error;
  });

  const signer = new Signer(store.signingKey);
  const site: Site = {
    name: humanize(target.name),
    schema,
    repository: new Repository(connection),
    saver: new Saver(connection, store.history, signer.digest, (error) => log.error(error, "A save was interrupted")),
    signer,
    store,
    readOnly: options.readOnly,
    log,
    // The records beside the database are in SQLite, whatever the database is.
    isUnavailable: (error) =>
      [connection.dialect, sqlite].some((dialect) =>
        /contention|connection/.test(failureOf(error, dialect)?.kind ?? ""),
      ),
    ping: async () => void (await connection.client.$queryRawUnsafe("SELECT 1")),
  };
  const keyless =
    schema.keyless.length > 0 ? `These models have no key, and are left out: ${schema.keyless.join(", ")}.` : undefined;
  return { site, notes: [note, keyless].filter((each) => each !== undefined), close };
}

function keepsRecordsInside(source: SchemaSource, tables: readonly string[]): boolean {
  const declared = storeModels.filter((name) => source.datamodel.models.some((model) => model.name === name));
  if (declared.length === 0) return false;
  const lacking = storeModels.filter((name) => !declared.includes(name));
  if (lacking.length > 0) {
    throw new SetupError(
      `The schema has some of Regraft's own models, but not ${lacking.join(", ")}. Remove the rest, and run "regraft init" again.`,
    );
  }
  const missing = storeTables.filter((table) => !tables.includes(table));
  if (missing.length > 0) {
    throw new SetupError(
      `The schema has Regraft's own models, but the database lacks ${missing.join(", ")}. Migrate it, for example with "prisma migrate dev".`,
    );
  }
  return true;
}

/** By default each database has its own folder, so that its users and history never pass for another's. */
function stateFolder(given: string | undefined, target: Target): StateFolder {
  const path = resolve(given ?? join(".regraft", target.name.replace(/[^\p{L}\p{N}_-]+/gu, "_")));
  try {
    // It holds password hashes and the signing key.
    const created = mkdirSync(path, { recursive: true, mode: 0o700 });
    if (created !== undefined) writeFileSync(join(path, ".gitignore"), "*\n");
  } catch (error) {
    throw new SetupError(`The state folder ${path} cannot be created. Name another with --state.`, { cause: error });
  }
  return { path, clients: join(path, "clients") };
}

async function closeAll(connecting: Promise<RootConnection>, opening: Promise<Store>): Promise<void> {
  await Promise.allSettled([opening.then((store) => store.close())]);
  await Promise.allSettled([connecting.then(({ client }) => client.$disconnect())]);
}
