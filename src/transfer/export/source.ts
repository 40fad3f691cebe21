import type { Filter } from "../../database/read/filter.js";
import type { Cursor, Sort } from "../../database/read/paging.js";
import { type AggregateNode, type Field, nodesOf } from "../../schema/model.js";
import { keyOf } from "../../schema/row-key.js";
import type { Values } from "../../column-types/value.js";
import type { Entity } from "../../merge/entity.js";
import type { ReadContext } from "../names.js";
import { chunks } from "../../util/chunks.js";

/** The records to export: those that one list shows. */
export interface ExportSource extends ReadContext {
  readonly node: AggregateNode;
  readonly filter: Filter;
  /** Replaces the single key of `filter.related`, to export the rows of several records. */
  readonly relatedKeys?: readonly Values[];
  readonly sort?: Sort;
  /** Called with the number of records read so far. */
  readonly onRead?: (count: number) => void;
}

/** A sort without an index is repeated for every page, so such pages are large and fetch only keys. */
const keysPerSort = 50_000;

/** Leaves room in a query for the parameters of a scope. */
const keysPerFilter = 50;

/** Reads all the records in batches. No transaction spans the batches, so a long export blocks nobody. */
export async function* readBatches(
  source: ExportSource,
  fields: readonly Field[],
  size: number,
): AsyncGenerator<readonly Values[]> {
  const { filter, relatedKeys } = source;
  for (const some of relatedKeys ? chunks(relatedKeys, keysPerFilter) : [undefined]) {
    yield* readPages({ ...source, filter: { ...filter, relatedKeys: some } }, fields, size);
  }
}

/** Reads whole records, with their owned rows and links. */
export async function* readAggregates(source: ExportSource): AsyncGenerator<Entity[]> {
  const { repository, actor, node } = source;
  const { key, fields } = node.model;
  const hasFiles = nodesOf(node).some(({ model }) => model.fields.some(({ widget }) => widget === "file"));
  for await (const rows of readBatches(source, key.length > 0 ? key : fields, hasFiles ? 20 : 200)) {
    yield key.length > 0
      ? (await repository.loadAll(actor, node, rows)).filter((entity) => entity !== undefined)
      : rows.map((values): Entity => ({ key: "", values, children: new Map(), links: new Map(), partial: [] }));
  }
}

async function* readPages(
  source: ExportSource,
  fields: readonly Field[],
  size: number,
): AsyncGenerator<readonly Values[]> {
  const { repository, actor, node, filter, sort } = source;
  const { model } = node;
  let [cursor, count]: [Cursor | undefined, number] = [undefined, 0];
  do {
    const keysOnly: boolean = !!cursor && (cursor.kind === "skip" || !!sort) && model.key.length > 0;
    const query = keysOnly ? { fields: model.key, size: keysPerSort } : { fields, size };
    const page = await repository.page(actor, model, filter, { ...query, sort, cursor });
    for (const rows of chunks(page.rows, size)) {
      yield keysOnly ? await loadFields(source, rows, fields) : rows;
      source.onRead?.((count += rows.length));
      // Yield to the event loop: SQLite answers synchronously, so other requests would otherwise starve.
      await new Promise(setImmediate);
    }
    cursor = page.next;
  } while (cursor);
}

async function loadFields(
  { repository, actor, node: { model } }: ExportSource,
  keys: Values[],
  fields: readonly Field[],
): Promise<Values[]> {
  const rows = await repository.find(actor, model, model.key, keys, [...fields]);
  const byKey = new Map(rows.map((row) => [keyOf(model.key, row), row]));
  return keys.map((key) => byKey.get(keyOf(model.key, key))).filter((row) => row !== undefined);
}
