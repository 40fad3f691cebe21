import type { Field, Model } from "../../schema/model.js";
import type { Catalog } from "../catalog/catalog.js";
import { type Drift, findDrift, isSerious } from "../catalog/drift.js";
import { readCatalog } from "../catalog/read-catalog.js";
import type { Connection } from "../query/connection.js";
import { rawQueryOn } from "../client/raw-query.js";

/** A value that stays unreadable must not cost a look at the whole catalog on every page. */
const patience = 60_000;

/** Knows where the database has moved away from the schema. It looks again only when something gives it cause. */
export class DriftWatch {
  private found: readonly Drift[] = [];
  private readonly lookedFor = new Map<Field, number>();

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

  /** Never fails: it is called when something else already has, and that is the error to tell. */
  async refresh(): Promise<void> {
    const { client, dialect, namespace } = this.connection;
    await readCatalog(rawQueryOn(client), dialect.provider, namespace).then(
      (catalog) => this.compare(catalog),
      () => undefined,
    );
  }

  readonly onUnreadable = async (field: Field): Promise<void> => {
    if (Date.now() - (this.lookedFor.get(field) ?? 0) < patience) return;
    this.lookedFor.set(field, Date.now());
    await this.refresh();
  };

  private compare(catalog: Catalog): void {
    this.found = findDrift(this.models, catalog).filter(isSerious);
  }
}
