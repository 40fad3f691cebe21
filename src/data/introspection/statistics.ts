import type { Field, Model } from "../../schema/model.js";
import type { Dialect } from "../dialects/dialect.js";
import type { RawQuery } from "./catalog.js";

/** From here on, reading a whole table takes longer than a user should wait. */
const hugeTable = 500_000;

/** How large the database thinks its tables are, and what they are indexed by. Empty for SQLite. */
export class Statistics {
  private readonly sizes = new Map<string, number>();
  private readonly indexes = new Set<string>();

  private constructor(private readonly namespace: string | undefined) {}

  static async read(query: RawQuery, { statistics }: Dialect, namespace: string | undefined): Promise<Statistics> {
    const read = new Statistics(namespace);
    if (!statistics) return read;
    for (const [space, table, rows] of await query(statistics.sizesQuery)) {
      read.sizes.set(JSON.stringify([space, table]), Number(rows));
    }
    for (const [space, table, column, byPart] of await query(statistics.indexesQuery)) {
      read.indexes.add(JSON.stringify([space, table, column, !!Number(byPart)]));
    }
    return read;
  }

  sizeOf(model: Model): number {
    return this.sizes.get(JSON.stringify(this.placeOf(model))) ?? 0;
  }

  isHuge(model: Model): boolean {
    return this.sizeOf(model) >= hugeTable;
  }

  /** With `byPart`, for a search inside its text. */
  isIndexed(model: Model, { column }: Field, byPart = false): boolean {
    return this.indexes.has(JSON.stringify([...this.placeOf(model), column, byPart]));
  }

  private placeOf({ namespace, table }: Model): [string, string] {
    return [namespace ?? this.namespace ?? "", table];
  }
}
