import type { Field, Model } from "../../schema/model.js";
import { type Catalog, findTable } from "./catalog.js";

/** From this many rows, reading a whole table takes longer than a user should wait. */
const hugeTable = 500_000;

/** The estimated size and the indexes of each table. There are none for SQLite. */
export class Statistics {
  constructor(private readonly catalog: Catalog) {}

  sizeOf({ table, namespace }: Model): number {
    return findTable(this.catalog, table, namespace)?.estimatedRows ?? 0;
  }

  isHuge(model: Model): boolean {
    return this.sizeOf(model) >= hugeTable;
  }

  /** Whether an index can sort by the field or, with `byPart`, search inside its text. */
  isIndexed({ table, namespace }: Model, { column }: Field, byPart = false): boolean {
    const { indexes = [] } = findTable(this.catalog, table, namespace) ?? {};
    const wanted = byPart ? "substring" : "order";
    return indexes.some(({ columns, partial, serves }) => columns[0] === column && !partial && serves === wanted);
  }
}
