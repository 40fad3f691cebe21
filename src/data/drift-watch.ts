import type { Field, Model } from "../schema/model.js";
import type { Connection } from "./connection.js";
import { Catalog, rawQueryOf } from "./introspection/catalog.js";
import { type Drift, driftOf, isSerious } from "./introspection/drift.js";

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
    const { dialect, namespace } = this.connection;
    await Catalog.read(rawQueryOf(this.connection), dialect, namespace).then(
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
    this.found = driftOf(this.models, catalog, this.connection.dialect.provider).filter(isSerious);
  }
}
