import type { Related } from "../../../database/query/where.js";
import type { AggregateNode, Link, Relation } from "../../../schema/model.js";
import { valuesOfKey } from "../../../schema/row-key.js";

/** The relations that point at a record and are not part of its form. They appear as counted links. */
export function outerRelationsOf({ model, children, links }: AggregateNode): Relation[] {
  const inner = [...children, ...links].map(({ relation }) => relation);
  return model.relations.filter(
    (relation) => relation.fields.length === 0 && !relation.hidden && !inner.includes(relation),
  );
}

/** The rows at the far end of a record's relation or link. */
export function relatedTo(node: AggregateNode, key: string, through: Relation | Link): Related {
  const via =
    "relation" in through ? [...(through.far ? [through.far.back] : []), through.relation.back] : [through.back];
  return { via, fields: node.model.key, values: valuesOfKey(node.model.key, key) ?? {} };
}
