// Opens Regraft's own records for a host application, and builds a site on them.
import { readIdentity } from "../database/catalog/identity.js";
import { rawQueryOn } from "../database/client/raw-query.js";
import { readHostAddress } from "../database/connections/host-address.js";
import { readAdapterConfig } from "../database/prisma-internals/host-client.js";
import { whyUnwritable } from "../database/prisma-internals/sqlite/file-access.js";
import type { Setting } from "../options/setting.js";
import { type Store, openDatabaseStore, openFileStore } from "../state/store.js";
import type { HostLogin, Site } from "../web/site/site.js";
import { type Host, readHost, siteOptionNames } from "./host.js";
import { assembleSite } from "./setup/assemble-site.js";
import { createLog } from "./setup/log.js";
import { keepsRecordsInside, readOnlyNotes, stateFolder } from "./setup/state-location.js";

export async function openHostStore(
  options: Setting,
  { connection, source, catalog, readOnlyReason: clientReason }: Host,
): Promise<{ store: Store; name: string; readOnlyReason?: string }> {
  const known = { namespaces: [catalog.namespace], address: readHostAddress(connection) };
  const database = await readIdentity(rawQueryOn(connection.client), source.provider, known);
  const readOnlyReason =
    clientReason ?? (source.provider === "sqlite" && database.name ? whyUnwritable(database.name) : undefined);
  const name = database.name.replace(/^.*[/\\]|\.(db|sqlite3?)$/g, "") || "database";
  const storeInDatabase = !options.at("readOnly").flag() && !readOnlyReason && keepsRecordsInside(source, catalog);
  // Create no state folder when the state is stored in the database, because the host may have no writable disk.
  const state = stateFolder(options.at("state").text(), name, !storeInDatabase);
  const claim = { database, adopt: options.at("adoptState").text() };
  const store = await (storeInDatabase
    ? openDatabaseStore(connection.client, state, claim)
    : openFileStore(state, claim));
  return { store, name, readOnlyReason };
}

/** Runs `finish` on the new site, and closes its records if that fails. */
export async function openHostSite<Result>(
  options: Setting,
  hostLogin: HostLogin | undefined,
  finish: (site: Site) => Promise<Result> | Result,
): Promise<Result> {
  const host = await readHost(options, [...siteOptionNames, "readOnly"], "people");
  const { connection, source, catalog, schema } = host;
  const readOnly = options.at("readOnly").flag() ?? false;
  const { store, name, readOnlyReason } = await openHostStore(options, host);
  try {
    const { site, notes } = assembleSite({
      name,
      schema,
      connection,
      poolSize: readAdapterConfig(connection).max,
      catalog,
      store,
      log: createLog(),
      readOnly,
      readOnlyReason: readOnly ? undefined : readOnlyReason,
      hostLogin,
    });
    for (const note of [...host.notes, ...readOnlyNotes(source, readOnly && !hostLogin), ...notes]) {
      console.warn(`Regraft: ${note}`);
    }
    return await finish(site);
  } catch (error) {
    await store.close();
    throw error;
  }
}
