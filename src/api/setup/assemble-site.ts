import type { Logger } from "pino";
import type { Catalog } from "../../database/catalog/catalog.js";
import { Statistics } from "../../database/catalog/statistics.js";
import { classifyError } from "../../database/prisma-internals/driver-errors.js";
import type { RootConnection } from "../../database/query/connection.js";
import { sqlite } from "../../database/dialects/sqlite.js";
import { DriftWatch } from "../../database/read/drift-watch.js";
import { Repository } from "../../database/read/repository.js";
import { Signer } from "../../web/forms/signer.js";
import { HistoryReader } from "../../history/history-reader.js";
import type { Site, HostLogin } from "../../web/site/site.js";
import { Templates } from "../../web/site/templates.js";
import { buildTheme } from "../../web/site/theme.js";
import { Saver } from "../../save/saver.js";
import { WritePath } from "../../save/write-path.js";
import { humanize } from "../../schema/names.js";
import type { Store } from "../../state/store.js";
import { driftText } from "../../web/view-models/shared/drift.js";
import { translate, textNotes, translatorFor } from "../../web/i18n/translate.js";
import type { Schema } from "../../schema/schema.js";
import { GraphCache } from "../../database/catalog/graph-cache.js";
import { checkTabs } from "../../web/helpers/list-tabs.js";
import { checkDashboard } from "../../web/helpers/view-address.js";

export interface SiteDependencies {
  /** The name of the database. */
  readonly name: string;
  readonly schema: Schema;
  readonly connection: RootConnection;
  readonly poolSize?: number;
  readonly catalog: Catalog;
  readonly store: Store;
  readonly log: Logger;
  readonly readOnly: boolean;
  /** Why the site is forced to be read-only although `readOnly` was not requested. */
  readonly readOnlyReason?: string;
  readonly hostLogin?: HostLogin;
}

/** Creates the services that make up a site. `notes` are messages to show the developer at startup. */
export function assembleSite({
  name,
  schema,
  connection,
  poolSize,
  catalog,
  store,
  log,
  readOnly,
  readOnlyReason,
  hostLogin,
}: SiteDependencies): {
  site: Site;
  notes: string[];
} {
  const t = translatorFor(schema.appearance);
  const signer = new Signer(store.signingKey);
  const models = [...schema.aggregates.values()].map(({ model }) => model);
  const drift = new DriftWatch(connection, models, catalog);
  const graphs = new GraphCache(catalog, models);
  const repository = new Repository({
    graphs,
    ...connection,
    statistics: new Statistics(catalog),
    onUnreadable: drift.onUnreadable,
  });
  checkTabs(schema);
  checkDashboard(schema);
  const site: Site = {
    name: schema.appearance.title ?? humanize(name),
    schema,
    t,
    templates: new Templates(t, schema),
    theme: buildTheme(schema.appearance),
    repository,
    client: connection.client,
    saver: new Saver(new WritePath({ ...connection, graphs }, signer.digest), repository, store.history),
    historyReader: new HistoryReader(store.history, repository, schema),
    signer,
    store,
    drift,
    readOnly: readOnly || readOnlyReason !== undefined,
    readOnlyReason,
    mounted: connection.isHostClient ?? false,
    poolSize,
    hostLogin,
    log,
    // Check for SQLite's errors too, because the state file is SQLite whatever the provider of the main database.
    isUnavailable: (error) =>
      [connection.dialect, sqlite].some((dialect) =>
        /contention|connection|timeout/.test(classifyError(error, dialect)?.kind ?? ""),
      ),
    ping: async () => void (await connection.client.$queryRawUnsafe("SELECT 1")),
  };
  return {
    site,
    notes: [
      ...(store.note ? [store.note] : []),
      ...drift.of().map((each) => driftText(translate, each)),
      ...textNotes(schema.appearance),
      ...(readOnlyReason ? [readOnlyReason] : []),
    ],
  };
}
