import type { Logger } from "pino";
import type { Catalog } from "../data/catalog/catalog.js";
import { Statistics } from "../data/catalog/statistics.js";
import type { RootConnection } from "../data/connection.js";
import { sqlite } from "../data/dialects/sqlite.js";
import { DriftWatch } from "../data/drift-watch.js";
import { failureOf } from "../data/failure.js";
import { Repository } from "../data/repository.js";
import { Signer } from "../forms/signer.js";
import { Chronicle } from "../history/chronicle.js";
import type { Site, HostLogin } from "../http/site.js";
import { Templates } from "../http/templates.js";
import { themeOf } from "../http/theme.js";
import { Saver } from "../saving/saver.js";
import { WritePath } from "../saving/write-path.js";
import type { Schema } from "../schema/model.js";
import { humanize } from "../schema/names.js";
import type { Store } from "../store/store.js";
import { driftText } from "../view-models/drift.js";
import { translate, textNotes, translatorFor } from "../view-models/text/translate.js";

export interface Parts {
  /** The database's. */
  readonly name: string;
  readonly schema: Schema;
  readonly connection: RootConnection;
  readonly catalog: Catalog;
  readonly store: Store;
  readonly log: Logger;
  readonly readOnly: boolean;
  /** Why nothing may be written, although nobody asked for that. */
  readonly hazard?: string;
  readonly hostLogin?: HostLogin;
}

/** `notes` are what the developer should be told at the start. */
export function assembleSite({ name, schema, connection, catalog, store, log, readOnly, hazard, hostLogin }: Parts): {
  site: Site;
  notes: string[];
} {
  const t = translatorFor(schema.look);
  const signer = new Signer(store.signingKey);
  const drift = new DriftWatch(
    connection,
    [...schema.aggregates.values()].map(({ model }) => model),
    catalog,
  );
  const repository = new Repository({
    ...connection,
    statistics: new Statistics(catalog),
    onUnreadable: drift.onUnreadable,
  });
  const site: Site = {
    name: schema.look.title ?? humanize(name),
    schema,
    t,
    templates: new Templates(t, schema),
    theme: themeOf(schema.look),
    repository,
    saver: new Saver(new WritePath(connection, signer.digest), repository, store.history),
    chronicle: new Chronicle(store.history, repository, schema),
    signer,
    store,
    drift,
    readOnly: readOnly || hazard !== undefined,
    hazard,
    mounted: connection.borrowed ?? false,
    hostLogin,
    log,
    // The records beside the database are in SQLite, whatever the database is.
    isUnavailable: (error) =>
      [connection.dialect, sqlite].some((dialect) =>
        /contention|connection|timeout/.test(failureOf(error, dialect)?.kind ?? ""),
      ),
    ping: async () => void (await connection.client.$queryRawUnsafe("SELECT 1")),
  };
  return {
    site,
    notes: [
      ...(store.note ? [store.note] : []),
      ...drift.of().map((each) => driftText(translate, each)),
      ...textNotes(schema.look),
      ...(hazard ? [hazard] : []),
    ],
  };
}
