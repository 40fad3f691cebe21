import type { Filter } from "../../database/read/filter.js";
import type { Cursor, Sort } from "../../database/read/paging.js";
import { chunks } from "../../database/query/where.js";
import type { AggregateNode, Field } from "../../schema/model.js";
import { keyOf } from "../../schema/row-key.js";
import type { Values } from "../../column-types/value.js";
import type { ReadContext } from "../names.js";

/** The records of one list. */
export interface ExportSource extends ReadContext {
  readonly node: AggregateNode;
  readonly filter: Filter;
  readonly sort?: Sort;
  /** Hears how many records have been read. */
  readonly onRead?: (count: number) => void;
}

/** An order that no index serves is sorted anew for each page, so its pages are long and hold only keys. */
const keysPerSort = 50_000;

/** All the records, a few at a time. No transaction spans them, so a long export holds up nobody. */
export async function* readBatches(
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
      yield keysOnly ? await filledIn(source, rows, fields) : rows;
      source.onRead?.((count += rows.length));
      // SQLite answers at once, so nothing else would get a turn.
      await new Promise(setImmediate);
    }
    cursor = page.next;
  } while (cursor);
}

async function filledIn(
  { repository, actor, node: { model } }: ExportSource,
  keys: Values[],
  fields: readonly Field[],
): Promise<Values[]> {
  const rows = await repository.find(actor, model, model.key, keys, [...fields]);
  const byKey = new Map(rows.map((row) => [keyOf(model.key, row), row]));
  return keys.map((key) => byKey.get(keyOf(model.key, key))).filter((row) => row !== undefined);
}
