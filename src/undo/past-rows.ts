import { valuesOfTexts } from "../history/texts.js";
import type { AggregateNode, Field, Relation } from "../schema/model.js";
import { hasNull, keyOf, rename } from "../schema/row-key.js";
import type { Entry, RowRecord } from "../state/entry.js";
import type { History } from "../state/history.js";
import { addTo } from "../util/add-to.js";
import type { Values } from "../column-types/value.js";
import type { Schema } from "../schema/schema.js";
import { unpackImages } from "../history/images.js";
import type { RowImage } from "../schema/row-image.js";
import type { PastImages } from "../database/write/restorer.js";

/** A row of a history entry, mapped onto the current schema. */
export interface PastRow {
  readonly record: RowRecord;
  /** The row's level in the aggregate. A row reached by a cascade or a link gets a separate node with no children. */
  readonly node: AggregateNode;
  readonly before: Values;
  readonly after: Values;
  /** What happened after the entry. Shared by all the rows of the entry. */
  readonly since: LaterHistory;
  /** The row as the database held it before the entry. Older entries have none. */
  readonly image?: RowImage;
  /** The row's parent after the entry. */
  parent?: PastRow;
  /** The row's parent before the entry. */
  formerParent?: PastRow;
}

/** What the history records about the time since an entry. Rows are identified as `Model/KEY`. */
export interface LaterHistory {
  /** The entry has been undone. */
  readonly undone: boolean;
  /** The rows that the entry created, and the `joinId` of each end of the join rows among them. */
  readonly created: ReadonlySet<string>;
  /** The entry's rows, and the rows that they referred to, whose keys have since been freed or reused. */
  readonly lapsed: Set<string>;
  readonly images: PastImages;
  /** The tables of the deleted rows that have an image and no record. */
  readonly unrecordedTables: ReadonlySet<string>;
}

/** Identifies the record that a join row refers to on one side. */
export function joinId(side: Relation, key: string): string {
  return `${side.model.name}.${side.name}/${key}`;
}

/** Whether the entry hard-deleted the row. */
export function wasDeleted({ record }: PastRow): boolean {
  return record.action === "delete" && !record.soft;
}

/** Whether the entry inserted the row, as opposed to clearing its soft-delete mark. */
export function wasInserted({ record }: PastRow): boolean {
  return record.action === "insert" && !record.soft;
}

/**
 * `schema` is the schema as the user's role sees it. Returns undefined if it lacks a model or collection of the entry.
 */
export async function loadPastRows(
  schema: Schema,
  history: History,
  { id, changes }: Entry,
  undone: boolean,
): Promise<PastRow[] | undefined> {
  const files = await history.readFiles(id);
  const created = new Set(changes.flatMap(({ action, model, key }) => (action === "insert" ? `${model}/${key}` : [])));
  const all = unpackImages(files);
  const imageOf = new Map(all.map((image) => [image.record, image]));
  const recorded = new Set(changes.map(({ model, key, formerKey = key }) => `${model}/${formerKey}`));
  const deleted = new Set(changes.flatMap(({ action, model, key }) => (action === "delete" ? `${model}/${key}` : [])));
  // The record of a row may only say that it was cleared, while a cascade that no model has also deleted it.
  const isRecorded = ({ record = "", fate }: RowImage): boolean =>
    fate === "overwritten" || (fate === "deleted" ? deleted : recorded).has(record);
  const images = { all, unrecorded: new Set(all.filter((image) => !isRecorded(image))) };
  const unrecordedTables = new Set(
    [...images.unrecorded].flatMap(({ fate, table }) => (fate === "deleted" ? table.name : [])),
  );
  const since = { undone, created, lapsed: new Set<string>(), images, unrecordedTables };
  const rows: PastRow[] = [];
  for (const record of changes) {
    const own = schema.aggregates.get(record.model);
    const parent = rows[record.parent ?? -1];
    const node = !parent
      ? own && schema.exactly(own, "numbers")
      : record.swept
        ? own && getStandaloneNode(schema, own)
        : parent.node.children.find(({ relation }) => relation.name === record.via);
    if (node?.model.name !== record.model) return undefined;
    const [before, after] = [record.before, record.after].map((texts) => valuesOfTexts(node.model, texts, files));
    rows.push({
      record,
      node,
      parent,
      since,
      image: imageOf.get(`${record.model}/${record.formerKey ?? record.key}`),
      before: before ?? {},
      after: after ?? {},
    });
  }
  for (const { node, after } of rows.filter((row) => wasInserted(row) && row.node.model.isGuessedJoin)) {
    for (const side of node.model.relations) {
      created.add(joinId(side, keyOf(side.references, rename(side.fields, side.references, after))));
    }
  }
  for (const row of rows) row.formerParent = rows[row.record.formerParent ?? -1] ?? row.parent;

  const keys = new Map<string, string[]>();
  for (const row of rows) {
    addTo(keys, row.record.model, row.record.key);
    for (const { relation, key } of findFormerTargets(row)) {
      if (key !== undefined) addTo(keys, relation.target.name, key);
    }
  }
  for (const [model, own] of keys) {
    // A key freed by this entry's own delete begins at `${id}0`, so only later beginnings count.
    for (const [key, beginning] of await history.timelines.beginnings(model, own)) {
      if (beginning > `${id}0`) since.lapsed.add(`${model}/${key}`);
    }
  }
  return rows;
}

/** The references that an undo would restore on the row. `key` is present if they refer to the target's primary key. */
export function findFormerTargets(row: PastRow): { relation: Relation; values: Values; key?: string }[] {
  const { node, before } = row;
  return node.inputs.flatMap(({ reference: relation }) => {
    if (!relation || relation.isGuessed || hasNull(relation.fields, before) || leadsToImages(row, relation)) return [];
    const values = rename(relation.fields, relation.references, before);
    return [
      { relation, values, key: hasNull(relation.target.key, values) ? undefined : keyOf(relation.target.key, values) },
    ];
  });
}

/** Whether the reference may lead to a row that is restored from its image alone. Only the database can then check it. */
export function leadsToImages({ since }: PastRow, { target }: Relation): boolean {
  return since.unrecordedTables.has(target.table);
}

/** The row's auto-increment key field, if any. Such a key has no meaning, so a restored row can take a new one. */
export function counterOf({ node: { model } }: PastRow): Field | undefined {
  const [field, second] = model.key;
  return !second && field?.default?.kind === "identity" && field.default.by === "counter" ? field : undefined;
}

/** The nodes are cached, because class-validator keeps the rules of every node for ever and would leak memory. */
const standaloneNodes = new WeakMap<AggregateNode, AggregateNode>();

function getStandaloneNode(schema: Schema, own: AggregateNode): AggregateNode {
  // A distinct path keeps this node's conflict ids apart from those of the root.
  const standalone = standaloneNodes.get(own) ?? {
    ...schema.exactly({ ...own, children: [] }, "numbers"),
    path: `~${own.model.name}`,
  };
  standaloneNodes.set(own, standalone);
  return standalone;
}
