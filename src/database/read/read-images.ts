import type { Value } from "../../column-types/value.js";
import type { Field, Model } from "../../schema/model.js";
import type { RowImage } from "../../schema/row-image.js";
import { keyOf } from "../../schema/row-key.js";
import { isSecretName } from "../../schema/secrets.js";
import { type Column, type Table, findColumn } from "../catalog/catalog.js";
import type { Connection } from "../query/connection.js";
import { holdsFile } from "./cascaded-rows.js";
import { parseStoredText } from "./read-rows.js";
import { toPlainText } from "../images/exact-text.js";
import { ImageSql, type Texts, keyColumnsOf } from "../images/image-sql.js";
import type { TableGraph } from "../catalog/table-graph.js";

/** A row that was read, with its secrets still in it. */
export interface StoredRow {
  readonly table: Table;
  /** The same for a row that is read twice. Equal rows without a key are numbered. */
  readonly id: string;
  readonly values: Texts;
  readonly record?: string;
}

/** The longest value that an image keeps. It is lower for a model's field, whose value the history records as well. */
const maxLength = { alone: 4_000_000, recorded: 100_000 };
const firstPageRows = 100;
const tooLong = "\x01too long";

/** Reads rows as exact texts, until it has read `room` rows or `characters` characters. */
export class ImageReader {
  private characters = 20_000_000;
  private readonly maxPageRows: number;

  constructor(
    private readonly connection: Connection,
    private readonly graph: TableGraph,
    private room: number,
  ) {
    this.maxPageRows = room + firstPageRows + 1;
  }

  get isFull(): boolean {
    return this.room < 0 || this.characters < 0;
  }

  /** Counts a row against the limit. A row that is read twice counts once. */
  take(): void {
    this.room--;
  }

  /** `model` gives the rows their `record`. `where` returns the FROM and WHERE clauses. */
  async read(
    table: Table,
    model: Model | undefined,
    only: readonly Column[] | undefined,
    where: (sql: ImageSql) => string,
  ): Promise<StoredRow[]> {
    const { client, dialect } = this.connection;
    const columns = (only ?? table.columns).filter(({ unreadable }) => !unreadable);
    const sql = new ImageSql(this.connection);
    const key = model?.key ?? [];
    const outputs = [
      ...columns.map((column, at) => `${this.limit(sql, table, column, model)} AS c${at}`),
      ...key.map((field, at) => `${dialect.asText(sql.columns([field]), field.type)} AS k${at}`),
    ];
    const select = `SELECT ${outputs.join(", ")} ${where(sql)}`;
    // Rows can be large, so read more of them only after seeing how large the first are.
    for (let take = firstPageRows; ; take = Math.min(take * 10, this.maxPageRows)) {
      const found = await client.$queryRawUnsafe<Record<string, string | null>>(
        `${select} LIMIT ${take}`,
        ...sql.params,
      );
      const size = found.reduce(
        (sum, row) => sum + Object.values(row).reduce((own, text) => own + (text?.length ?? 0), 0),
        0,
      );
      const isCut = found.length === take;
      if (isCut && take < this.maxPageRows && size <= this.characters && (await this.hasRoomFor(where))) continue;
      this.characters = isCut ? -1 : this.characters - size;
      const counts = new Map<string, number>();
      return found.map((row) => {
        const values = new Map(columns.map(({ name }, at) => [name, row[`c${at}`] ?? null]));
        const identity = keyColumnsOf(table, values);
        const id = JSON.stringify([
          table.namespace,
          table.name,
          ...(identity.length > 0 ? identity : columns).map(({ name }) => values.get(name)),
        ]);
        counts.set(id, (counts.get(id) ?? 0) + 1);
        const own = key.map((field, at): [string, Value] => [
          field.name,
          parseStoredText(field, row[`k${at}`] ?? null),
        ]);
        return {
          table,
          id: `${id}${counts.get(id)}`,
          values,
          record: model && `${model.name}/${keyOf(key, Object.fromEntries(own))}`,
        };
      });
    }
  }

  /** Counts first, so that a cascade which is too large to keep is not loaded. */
  private async hasRoomFor(where: (sql: ImageSql) => string): Promise<boolean> {
    const [sql, maxRows] = [new ImageSql(this.connection), this.room + firstPageRows];
    const select = `SELECT 1 AS one ${where(sql)} LIMIT 1 OFFSET ${Math.max(maxRows, 0)}`;
    return (await this.connection.client.$queryRawUnsafe(select, ...sql.params)).length === 0;
  }

  /** The row as the history keeps it: without its secrets, and without what is too long. */
  toImage(
    { table, values, record }: StoredRow,
    fate: RowImage["fate"],
    changed: readonly string[],
    model: Model | undefined,
  ): RowImage {
    const [kept, withheld] = [new Map<string, string | null>(), [] as string[]];
    for (const column of table.columns) {
      const [text, field] = [values.get(column.name), this.fieldOf(model, table, column)];
      const isSecret =
        (field?.secret ?? isSecretColumn(this.graph, table, column)) &&
        !!text &&
        toPlainText(this.graph.catalog.provider, text) !== "";
      if (text !== undefined && text !== tooLong && !isSecret) kept.set(column.name, text);
      else if (fate === "deleted" && !(field && record) && !column.generated) withheld.push(column.name);
    }
    return { fate, table: { namespace: table.namespace, name: table.name }, values: kept, changed, withheld, record };
  }

  private fieldOf(model: Model | undefined, table: Table, column: Column): Field | undefined {
    return model?.fields.find((field) => findColumn(this.graph.catalog, table, field.column) === column);
  }

  private limit(sql: ImageSql, table: Table, column: Column, model: Model | undefined): string {
    const field = this.fieldOf(model, table, column);
    const exact = sql.select(column);
    if (
      /^(int\d|(tiny|small|medium|big)?int|bool|date|datetime|timestamp(tz)?|uuid)$/.test(column.type) &&
      sql.provider !== "sqlite"
    ) {
      return exact;
    }
    // The record of a row keeps its files itself, apart from its other values.
    const isFile = model && field && holdsFile(model, field) && !field.storageClass;
    const max = isFile ? 200 : field ? maxLength.recorded : maxLength.alone;
    return `CASE WHEN length(${exact}) > ${max} THEN '${tooLong}' ELSE ${exact} END`;
  }
}

/** Whether a column that no model has holds secrets, by its name. */
export function isSecretColumn(graph: TableGraph, table: Table, column: Column): boolean {
  const isKeyPart =
    table.primaryKey.includes(column.name) ||
    graph.edgesFrom(table).some(({ columns }) => columns.includes(column)) ||
    graph.edgesTo(table).some(({ references }) => references.includes(column));
  return isSecretName(column.name) && !isKeyPart && !/int|bool|date|time/i.test(column.type);
}
