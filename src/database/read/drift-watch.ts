import type { Field, Model } from "../../schema/model.js";
import type { Catalog } from "../catalog/catalog.js";
import { type Drift, findDrift, isSerious } from "../catalog/drift.js";
import { readCatalog } from "../catalog/read-catalog.js";
import type { Connection } from "../query/connection.js";
import { rawQueryOn } from "../client/raw-query.js";

/**
 * The least time between re-checks for one field, so that an unreadable value does not reload the catalog on every
 * page.
 */
const recheckIntervalMs = 60_000;

/** Tracks where the database differs from the schema. It re-reads the catalog only when an error suggests a change. */
export class DriftWatch {
  private found: readonly Drift[] = [];
  private readonly lastCheckedAt = new Map<Field, number>();

  constructor(
    private readonly connection: Connection,
    private readonly models: readonly Model[],
    catalog: Catalog,
  ) {
    this.compare(catalog);
  }

  of(models: readonly Model[] = this.models): Drift[] {
    return this.found.filter(({ model }) => models.includes(model));
  }

  /** Re-reads the catalog. Never throws, because it is called after another error, which is the one to report. */
  async refresh(): Promise<void> {
    const { client, dialect, namespace } = this.connection;
    await readCatalog(rawQueryOn(client), dialect.provider, namespace).then(
      (catalog) => this.compare(catalog),
      () => undefined,
    );
  }

  readonly onUnreadable = async (field: Field): Promise<void> => {
    if (Date.now() - (this.lastCheckedAt.get(field) ?? 0) < recheckIntervalMs) return;
    this.lastCheckedAt.set(field, Date.now());
    await this.refresh();
  };

  private compare(catalog: Catalog): void {
    this.found = findDrift(this.models, catalog).filter(isSerious);
  }
}
