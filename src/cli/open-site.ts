import { join } from "node:path";
import type { Logger } from "pino";
import { type SqlListener, connect } from "../data/connecting/connect.js";
import { dateColumnsOf } from "../data/connecting/sqlite-dates.js";
import { parseTarget } from "../data/connecting/target.js";
import type { RootConnection } from "../data/connection.js";
import type { Site } from "../http/site.js";
import { buildSchema } from "../schema/build-schema.js";
import { SetupError } from "../schema/setup-error.js";
import { type Store, openBeside, openInside } from "../store/store.js";
import { assembleSite } from "../wiring/assemble-site.js";
import { keepsRecordsInside, stateFolder, readOnlyNotes } from "../wiring/homes.js";
import type { SchemaPaths } from "./choose-schema.js";
import { loadConfig } from "./load-config.js";
import { survey } from "./survey.js";

export interface OpenSite {
  readonly site: Site;
  /** What the developer should know about how the database was read. */
  readonly notes: readonly string[];
  /** Where Regraft's own records are. */
  readonly home: string;
  close(): Promise<void>;
}

export interface SiteOptions extends SchemaPaths {
  readonly database: string;
  readonly config?: string;
  readonly state?: string;
  readonly readOnly: boolean;
}

/** Wires everything together, from a database and a few paths. */
export async function openSite(options: SiteOptions, log: Logger, onSql?: SqlListener): Promise<OpenSite> {
  const { readOnly } = options;
  const target = parseTarget(options.database);
  const { source, folder, note, catalog, facts } = await survey(target, options);
  const state = stateFolder(options.state, target.name);
  const schema = buildSchema(source, await loadConfig(options.config, folder, join(state.path, "compiled")), facts);
  if (source.datamodel.models.length === 0) {
    throw new SetupError(
      `The database "${target.name}" has no tables that Regraft can show. Check its name, or run your migrations first.`,
    );
  }

  const inside = !readOnly && keepsRecordsInside(source, catalog);
  const dates = dateColumnsOf([...schema.aggregates.values()].map(({ model }) => model));
  const connecting = connect(
    target.provider === "sqlite" ? { ...target, readOnly, asText: facts.introspected, dates } : { ...target, readOnly },
    source.text,
    state.clients,
    onSql,
  );
  const opening = inside ? connecting.then(({ client }) => openInside(client, state)) : openBeside(state);
  const close = (): Promise<void> => closeAll(connecting, opening);
  try {
    const [connection, store] = await Promise.all([connecting, opening]);
    const { site, notes } = assembleSite({ name: target.name, schema, connection, catalog, store, log, readOnly });
    return {
      site,
      notes: [...(note ? [note] : []), ...readOnlyNotes(source, readOnly), ...notes],
      home: inside ? `the database "${target.name}"` : state.path,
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
