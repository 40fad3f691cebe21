import { valuesOfTexts } from "../history/texts.js";
import type { AggregateNode, Field, Relation } from "../schema/model.js";
import { hasNull, keyOf, rename } from "../schema/row-key.js";
import type { Entry, RowRecord } from "../state/entry.js";
import type { History } from "../state/history.js";
import { addTo } from "../util/add-to.js";
import type { Values } from "../column-types/value.js";
import type { Schema } from "../schema/schema.js";

/** A row of an entry, placed in today's schema. */
export interface PastRow {
  readonly record: RowRecord;
  /** Its level in the aggregate. A swept row has one of its own, which owns nothing. */
  readonly node: AggregateNode;
  readonly before: Values;
  readonly after: Values;
  /** Shared by all the rows of the entry. */
  readonly since: LaterHistory;
  /** Where it was afterwards. */
  parent?: PastRow;
  /** Where it was before. */
  home?: PastRow;
}

/** What the history tells of the time since an entry. Rows go by `Model/KEY`. */
export interface LaterHistory {
  /** The entry has been undone. */
  readonly undone: boolean;
  /** The rows that the entry created. */
  readonly created: ReadonlySet<string>;
  /** Those of its rows, and of the rows that they referred to, whose keys have been given up or have passed to others. */
  readonly lapsed: Set<string>;
}

/** The row is no longer in the database. */
export function wasDeleted({ record }: PastRow): boolean {
  return record.action === "delete" && !record.soft;
}

/** The row was not in the database before. */
export function wasInserted({ record }: PastRow): boolean {
  return record.action === "insert" && !record.soft;
}

/** `schema` is the role's. Undefined when the entry holds a model or a collection that it lacks. */
export async function loadPastRows(
  schema: Schema,
  history: History,
  { id, changes }: Entry,
  undone: boolean,
): Promise<PastRow[] | undefined> {
  const files = await history.readFiles(id);
  const created = new Set(changes.flatMap(({ action, model, key }) => (action === "insert" ? `${model}/${key}` : [])));
  const since = { undone, created, lapsed: new Set<string>() };
  const rows: PastRow[] = [];
  for (const record of changes) {
    const own = schema.aggregates.get(record.model);
    const parent = rows[record.parent ?? -1];
    const node = !parent
      ? own && schema.exactly(own, "numbers")
      : record.swept
        ? own && loneNodeOf(schema, own)
        : parent.node.children.find(({ relation }) => relation.name === record.via);
    if (node?.model.name !== record.model) return undefined;
    const [before, after] = [record.before, record.after].map((texts) => valuesOfTexts(node.model, texts, files));
    rows.push({ record, node, parent, since, before: before ?? {}, after: after ?? {} });
  }
  for (const row of rows) row.home = rows[row.record.formerParent ?? -1] ?? row.parent;

  const keys = new Map<string, string[]>();
  for (const row of rows) {
    addTo(keys, row.record.model, row.record.key);
    for (const { relation, key } of findFormerTargets(row))
      if (key !== undefined) addTo(keys, relation.target.name, key);
  }
  for (const [model, own] of keys) {
    // The entry's own deletes free a key just after its id.
    for (const [key, beginning] of await history.timelines.beginnings(model, own)) {
      if (beginning > `${id}0`) since.lapsed.add(`${model}/${key}`);
    }
  }
  return rows;
}

/** The references that an undo would give the row again. `key` is there if they name their target by it. */
export function findFormerTargets({ node, before }: PastRow): { relation: Relation; values: Values; key?: string }[] {
  return node.inputs.flatMap(({ reference: relation }) => {
    if (!relation || hasNull(relation.fields, before)) return [];
    const values = rename(relation.fields, relation.references, before);
    return [
      { relation, values, key: hasNull(relation.target.key, values) ? undefined : keyOf(relation.target.key, values) },
    ];
  });
}

/** A key that the database counts out says nothing about a row, so one that comes back can do with another. */
export function counterOf({ node: { model } }: PastRow): Field | undefined {
  const [field, second] = model.key;
  return !second && field?.default?.kind === "identity" && field.default.by === "counter" ? field : undefined;
}

/** Remembered, because class-validator never forgets the rules of a level. */
const loneNodes = new WeakMap<AggregateNode, AggregateNode>();

function loneNodeOf(schema: Schema, own: AggregateNode): AggregateNode {
  // The path keeps its conflicts apart from those of the root.
  const lone = loneNodes.get(own) ?? {
    ...schema.exactly({ ...own, children: [] }, "numbers"),
    path: `~${own.model.name}`,
  };
  loneNodes.set(own, lone);
  return lone;
}
