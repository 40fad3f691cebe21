// Builds the Express middleware that serves the admin site inside a host application.

import { readIdentity } from "../database/catalog/identity.js";
import { readHostAddress } from "../database/connections/host-address.js";
import { whyUnwritable } from "../database/prisma-internals/sqlite/file-access.js";
import { rawQueryOn } from "../database/client/raw-query.js";
import { createRouter } from "../web/router.js";
import type { HostLogin } from "../web/site/site.js";
import { Setting } from "../options/setting.js";
import { openFileStore, openDatabaseStore } from "../state/store.js";
import { assembleSite } from "./setup/assemble-site.js";
import { prepareSignIn } from "./setup/first-sign-in.js";
import { keepsRecordsInside, stateFolder, readOnlyNotes } from "./setup/state-location.js";
import { createLog } from "./setup/log.js";
import { readHost } from "./host.js";
import type { Regraft } from "./options.js";

export async function mount(rawOptions: object): Promise<Regraft> {
  const options = new Setting("", rawOptions);
  const {
    connection,
    source,
    catalog,
    schema,
    readOnlyReason: clientReadOnlyReason,
    notes: hostNotes,
  } = await readHost(options, ["state", "adoptState", "readOnly", "authenticate", "signInUrl"], "people");
  const readOnly = options.at("readOnly").flag() ?? false;
  const hostLogin = readHostLogin(options);
  const known = { namespaces: [catalog.namespace], address: readHostAddress(connection) };
  const database = await readIdentity(rawQueryOn(connection.client), source.provider, known);
  const readOnlyReason =
    clientReadOnlyReason ?? (source.provider === "sqlite" && database.name ? whyUnwritable(database.name) : undefined);
  const name = database.name.replace(/^.*[/\\]|\.(db|sqlite3?)$/g, "") || "database";
  const storeInDatabase = !readOnly && !readOnlyReason && keepsRecordsInside(source, catalog);
  // Create no state folder when the state is stored in the database, because the host may have no writable disk.
  const state = stateFolder(options.at("state").text(), name, !storeInDatabase);
  const claim = { database, adopt: options.at("adoptState").text() };
  const store = await (storeInDatabase
    ? openDatabaseStore(connection.client, state, claim)
    : openFileStore(state, claim));
  try {
    const { site, notes } = assembleSite({
      name,
      schema,
      connection,
      catalog,
      store,
      log: createLog(),
      readOnly,
      readOnlyReason: readOnly ? undefined : readOnlyReason,
      hostLogin,
    });
    const router = createRouter(site) as unknown as Regraft;
    const welcome = hostLogin ? undefined : await prepareSignIn(store, process.env.REGRAFT_ADMIN_PASSWORD);
    for (const note of [
      ...hostNotes,
      ...readOnlyNotes(source, readOnly && !hostLogin),
      ...notes,
      ...(welcome ? [welcome("(where it is mounted)")] : []),
    ]) {
      console.warn(`Regraft: ${note}`);
    }
    // Wrap the router in a plain function, so that callers cannot come to rely on the methods of an Express router.
    const middleware = (...args: Parameters<Regraft>): void => router(...args);
    return Object.assign(middleware, { close: () => store.close() });
  } catch (error) {
    await store.close();
    throw error;
  }
}

function readHostLogin(options: Setting): HostLogin | undefined {
  const authenticate = options
    .at("authenticate")
    .callable<HostLogin["authenticate"]>("function, such as (request) => request.user");
  const url = options.at("signInUrl");
  if (!authenticate) return url.isSet ? url.fail("is only for use with authenticate.") : undefined;
  const { value } = url;
  return { authenticate, signInUrl: typeof value === "string" ? () => value : url.callable("text or a function") };
}
