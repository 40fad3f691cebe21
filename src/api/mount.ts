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

export async function mount(given: object): Promise<Regraft> {
  const options = new Setting("", given);
  const {
    connection,
    source,
    catalog,
    schema,
    readOnlyReason: clientReadOnlyReason,
    notes: quirks,
  } = await readHost(options, ["state", "adoptState", "readOnly", "authenticate", "signInUrl"], "people");
  const readOnly = options.at("readOnly").flag() ?? false;
  const hostLogin = hostLoginOf(options);
  const known = { namespaces: [catalog.namespace], address: readHostAddress(connection) };
  const database = await readIdentity(rawQueryOn(connection.client), source.provider, known);
  const readOnlyReason =
    clientReadOnlyReason ?? (source.provider === "sqlite" && database.name ? whyUnwritable(database.name) : undefined);
  const name = database.name.replace(/^.*[/\\]|\.(db|sqlite3?)$/g, "") || "database";
  const inside = !readOnly && !readOnlyReason && keepsRecordsInside(source, catalog);
  // Inside the database no folder is needed, and the host may have no disk to write to.
  const state = stateFolder(options.at("state").text(), name, !inside);
  const claim = { database, adopt: options.at("adoptState").text() };
  const store = await (inside ? openDatabaseStore(connection.client, state, claim) : openFileStore(state, claim));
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
      ...quirks,
      ...readOnlyNotes(source, readOnly && !hostLogin),
      ...notes,
      ...(welcome ? [welcome("(where it is mounted)")] : []),
    ]) {
      console.warn(`Regraft: ${note}`);
    }
    // A plain function, so that nobody comes to rely on the router's own methods.
    const middleware = (...args: Parameters<Regraft>): void => router(...args);
    return Object.assign(middleware, { close: () => store.close() });
  } catch (error) {
    await store.close();
    throw error;
  }
}

function hostLoginOf(options: Setting): HostLogin | undefined {
  const authenticate = options
    .at("authenticate")
    .callable<HostLogin["authenticate"]>("function, such as (request) => request.user");
  const url = options.at("signInUrl");
  if (!authenticate) return url.isSet ? url.fail("is only for use with authenticate.") : undefined;
  const { value } = url;
  return { authenticate, signInUrl: typeof value === "string" ? () => value : url.callable("text or a function") };
}
