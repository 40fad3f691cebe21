// The rows that an undo means to put back, and the values that each must end up with.
import { valueAt } from "../../column-types/value.js";
import type { Values } from "../../column-types/value.js";
import type { RowChange } from "../../merge/change.js";
import { foldText } from "../../merge/tuples.js";
import type { Field } from "../../schema/model.js";
import type { RowImage } from "../../schema/row-image.js";
import { type Column, type Table, findColumn } from "../catalog/catalog.js";
import type { Edge, TableGraph } from "../catalog/table-graph.js";
import { toPlainText } from "../images/exact-text.js";

export interface RestoredRow {
  readonly image: RowImage;
  readonly table: Table;
  /** Absent for a row that no model restores. */
  readonly change?: RowChange;
  /** The exact texts that the row must end up with, by column. */
  readonly wanted: Map<string, string | null>;
  /** For a cleared row: what its ON UPDATE columns held just before the undo. */
  updateTimes?: ReadonlyMap<string, string | null>;
  /** `skipped` when a row that it needs is not restored. */
  state: "unseen" | "waiting" | "written" | "skipped";
}

/** Finds, for each foreign key of a row, the deleted row that it referred to. */
export class ParentIndex {
  private readonly indexes = new Map<Edge, Map<string | undefined, RestoredRow>>();

  constructor(
    private readonly graph: TableGraph,
    private readonly rows: readonly RestoredRow[],
  ) {}

  of(row: RestoredRow): { edge: Edge; parent: RestoredRow }[] {
    return this.graph.edgesFrom(row.table).flatMap((edge) => {
      const id = this.describe(edge.columns, row);
      const parent =
        id === undefined ? undefined : (this.indexFor(edge).get(id) ?? this.indexFor(edge).get(loosen(id)));
      return parent && parent !== row ? [{ edge, parent }] : [];
    });
  }

  private indexFor(edge: Edge): Map<string | undefined, RestoredRow> {
    if (!this.indexes.has(edge)) {
      const own = this.rows
        .filter(({ table, image }) => table === edge.parent && image.fate === "deleted")
        .map((row) => [this.describe(edge.references, row), row] as const);
      this.indexes.set(edge, new Map([...own.map(([id, row]) => [id && loosen(id), row] as const), ...own]));
    }
    return this.indexes.get(edge)!;
  }

  private describe(columns: readonly Column[], { image }: RestoredRow): string | undefined {
    const texts = columns.map(({ name }) => image.values.get(name));
    return texts.every((text) => text != null)
      ? JSON.stringify(texts.map((text) => toPlainText(this.graph.catalog.provider, text)))
      : undefined;
  }
}

/** The database may have matched another case, or a number with other zeros. */
function loosen(id: string): string {
  return foldText(id)
    .replace(/"0+(?=\d)/g, '"')
    .replace(/\.0*"/g, '"');
}

/**
 * The fields that an undo writes with another value than the row had, as when a hook sets one or the row's parent has
 * a new key, and those that the image lacks.
 */
export function findOverrides(
  graph: TableGraph,
  { table, image }: RestoredRow,
  change: RowChange,
  values: Values,
): Map<Column, Field> {
  const { model } = change.node;
  const overrides = new Map<Column, Field>();
  for (const field of model.fields) {
    const column = findColumn(graph.catalog, table, field.column);
    const [value, old] = [valueAt(values, field.name), valueAt(change.image!.past, field.name)];
    if (!column || value === undefined) continue;
    const isJoined = change.joins.some(({ relation }) => relation.fields.includes(field));
    const show = (each: typeof value): string | null =>
      each === null ? null : isJoined ? foldText(field.codec.show(each)) : field.codec.show(each);
    const isOther = old === undefined ? change.automatic.includes(field.name) : show(value) !== show(old);
    if (isOther || !image.values.has(column.name)) overrides.set(column, field);
  }
  return overrides;
}
