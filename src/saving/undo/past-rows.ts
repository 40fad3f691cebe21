import { valuesOfTexts } from "../../history/texts.js";
import type { AggregateNode, Schema } from "../../schema/model.js";
import type { Entry, Files, RowRecord } from "../../store/entry.js";
import type { Values } from "../../values/value.js";

/** A row of an entry, placed in today's schema. */
export interface PastRow {
  readonly record: RowRecord;
  /** Its level in the aggregate. A swept row has one of its own, which owns nothing. */
  readonly node: AggregateNode;
  readonly before: Values;
  readonly after: Values;
  /** Where it was afterwards. */
  parent?: PastRow;
  /** Where it was before. */
  home?: PastRow;
}

/** The row is no longer in the database. */
export function isErased({ record }: PastRow): boolean {
  return record.action === "delete" && !record.soft;
}

/** The row was not in the database before. */
export function isFresh({ record }: PastRow): boolean {
  return record.action === "insert" && !record.soft;
}

/** `schema` is the role's. Undefined when the entry holds a model or a collection that it lacks. */
export function pastRowsOf(schema: Schema, { changes }: Entry, files: Files): PastRow[] | undefined {
  const rows: PastRow[] = [];
  for (const record of changes) {
    const own = schema.aggregates.get(record.model);
    const parent = rows[record.parent ?? -1];
    const node = !parent
      ? own && schema.exactly(own)
      : record.swept
        ? own && loneNodeOf(schema, own)
        : parent.node.children.find(({ relation }) => relation.name === record.via);
    if (node?.model.name !== record.model) return undefined;
    const [before, after] = [record.before, record.after].map((texts) => valuesOfTexts(node.model, texts, files));
    rows.push({ record, node, parent, before: before ?? {}, after: after ?? {} });
  }
  for (const row of rows) row.home = rows[row.record.formerParent ?? -1] ?? row.parent;
  return rows;
}

/** Remembered, because class-validator never forgets the rules of a level. */
const loneNodes = new WeakMap<AggregateNode, AggregateNode>();

function loneNodeOf(schema: Schema, own: AggregateNode): AggregateNode {
  // The path keeps its conflicts apart from those of the root.
  const lone = loneNodes.get(own) ?? { ...schema.exactly({ ...own, children: [] }), path: `~${own.model.name}` };
  loneNodes.set(own, lone);
  return lone;
}
