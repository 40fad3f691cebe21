import type { Actor } from "../../access/actor.js";
import type { Values } from "../../column-types/value.js";
import type { Row } from "../../database/client/client.js";
import { toPlainRow } from "../../database/query/convert.js";
import type { Repository } from "../../database/read/repository.js";
import type { Entity } from "../../merge/entity.js";
import { valuesIn } from "../../save/graphs/plain-rows.js";
import { toGraph } from "../../save/user-code/change-tree.js";
import {
  type AggregateNode,
  type Field,
  type Link,
  type Model,
  type Relation,
  isSoftDeleted,
} from "../../schema/model.js";
import { hasNull, keyOf, rename, valuesOfKeys } from "../../schema/row-key.js";
import { addTo } from "../../util/add-to.js";
import { groupBy } from "../../util/group-by.js";
import { joinFieldsOf } from "../../schema/foreign-keys.js";

/** The key of the record that `where` names by any unique constraint. A key is not looked up. */
export async function findKey(
  repository: Repository,
  actor: Actor,
  model: Model,
  where: Row,
): Promise<Values | undefined> {
  const names = Object.keys(where).filter((field) => where[field] !== undefined);
  const unique = model.uniques.find(
    (fields) => fields.length === names.length && fields.every((field) => names.includes(field.name)),
  );
  if (!unique) {
    const ways = model.uniques.map((fields) => `{ ${fields.map((field) => field.name).join(", ")} }`);
    throw new TypeError(`A ${model.name} is loaded by ${ways.join(" or ")}, and not by { ${names.join(", ")} }.`);
  }
  const values = valuesIn(unique, where);
  return !values || unique === model.key ? values : (await repository.find(actor, model, unique, [values]))[0];
}

/** One query for each level, and one for the rows of each link. */
export async function loadGraph(
  repository: Repository,
  actor: Actor,
  root: AggregateNode,
  key: Values,
): Promise<Row | undefined> {
  const entity = await repository.load(actor, root, key);
  if (!entity) return undefined;
  const keys = new Map<Link, string[]>();
  const gather = (node: AggregateNode, { links, children }: Entity): void => {
    for (const link of node.links) {
      for (const each of link.far ? [] : (links.get(link.name) ?? [])) addTo(keys, link, each);
    }
    for (const child of node.children) for (const row of children.get(child.relation.name) ?? []) gather(child, row);
  };
  gather(root, entity);
  const targets = new Map<Link, Map<string, Row>>();
  for (const [link, wanted] of keys) {
    const { target } = link;
    const rows = await repository.find(actor, target, target.key, valuesOfKeys(target.key, new Set(wanted)), [
      ...target.fields,
    ]);
    targets.set(link, new Map(rows.map((row) => [keyOf(target.key, row), toPlainRow(prismaFieldsOf(target), row)])));
  }
  return toGraph(root, entity, targets, prismaFieldsOf);
}

/** Adds the related records on `paths` to rows of one model, with one query for each step that they lack. */
export async function includeRelated(
  repository: Repository,
  actor: Actor,
  rows: readonly Row[],
  paths: readonly (readonly Relation[])[],
): Promise<void> {
  for (const [relation, own] of groupBy(
    paths.filter(({ length }) => length > 0),
    ([first]) => first!,
  )) {
    const lacking = rows.filter((row) => row[relation.name] === undefined);
    if (lacking.length > 0) await attach(repository, actor, lacking, relation);
    const related = rows.flatMap((row) => row[relation.name] ?? []) as Row[];
    await includeRelated(
      repository,
      actor,
      related,
      own.map((path) => path.slice(1)),
    );
  }
}

async function attach(repository: Repository, actor: Actor, rows: readonly Row[], relation: Relation): Promise<void> {
  const { name, model, target, isList } = relation;
  const [near, far] = joinFieldsOf(relation);
  if (near.length === 0) {
    throw new TypeError(
      `include names the links ${model.name}.${name}, which are loaded only with a ${model.name} of the aggregate.`,
    );
  }
  const wanted = rows.map((row) => {
    const values = valuesIn(near, row);
    return values && !hasNull(near, values) ? rename(near, far, values) : undefined;
  });
  const distinct = new Map(wanted.flatMap((values) => (values ? [[keyOf(far, values), values] as const] : [])));
  const found = await repository.find(actor, target, far, [...distinct.values()], prismaFieldsOf(target));
  const byKey = groupBy(
    found.filter((row) => !isList || !isSoftDeleted(target, row)),
    (row) => keyOf(far, row),
  );
  for (const [at, row] of rows.entries()) {
    const related = ((wanted[at] && byKey.get(keyOf(far, wanted[at]))) ?? []).map((each) =>
      toPlainRow(prismaFieldsOf(target), each),
    );
    row[name] = isList ? related : (related[0] ?? null);
  }
}

/** A graph has the shape of Prisma's own results, so that a program can hand it back to Prisma. */
export function prismaFieldsOf({ fields }: Model): Field[] {
  return fields.filter(({ isRaw }) => !isRaw);
}
