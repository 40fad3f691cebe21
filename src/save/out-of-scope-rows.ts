import { type Actor, seesAllRows, system } from "../access/actor.js";
import type { Row } from "../database/client/client.js";
import { without } from "../merge/difference.js";
import type { Entity } from "../merge/entity.js";
import { type AggregateNode, type Relation, nodesOf } from "../schema/model.js";
import { grantOf } from "../schema/roles.js";
import type { SaveContext } from "./validation/issue-collector.js";
import { toGraph, linkRows } from "./user-code/change-tree.js";

/** Attaches to each record its rows that the user may not see. They are counted and passed to hooks, never merged. */
export async function withOutOfScopeRows(
  { repository, actor }: SaveContext,
  root: AggregateNode,
  seen: (Entity | undefined)[],
): Promise<(Entity | undefined)[]> {
  const { whole } = root;
  if (!whole || !nodesOf(root).some((node) => hidesRows(actor, node))) return seen;
  const present = seen.filter((entity) => entity !== undefined);
  const all = await repository.loadAll(
    system,
    whole,
    present.map(({ values }) => values),
  );
  const byEntity = new Map(present.map((entity, index) => [entity, all[index]]));
  return seen.map((entity) => entity && attachOutOfScopeRows(whole, entity, byEntity.get(entity)));
}

export function withoutOutOfScopeRows({ key, values, children, links, partial }: Entity): Entity {
  return {
    key,
    values,
    links,
    partial,
    children: new Map([...children].map(([name, rows]) => [name, rows.map(withoutOutOfScopeRows)])),
  };
}

/** Whether the user may lack some rows of a collection whose owner they see. */
export function hidesOwnedRows({ role }: Actor, { target, back }: Relation): boolean {
  const { scope, inherits } = grantOf(role, target);
  // A scope inherited from the parent hides none of that parent's rows.
  return scope !== undefined || inherits.some(([first]) => first?.name !== back.name);
}

function hidesRows(actor: Actor, { whole, children, links }: AggregateNode): boolean {
  const scoped = children.some(({ relation }) => hidesOwnedRows(actor, relation));
  const unlinked = whole?.links.some(
    ({ name, target }) => !links.some((link) => link.name === name) || !seesAllRows(actor, target),
  );
  return scoped || !!unlinked || children.length !== whole?.children.length;
}

function attachOutOfScopeRows(whole: AggregateNode, seen: Entity, all: Entity | undefined): Entity {
  const outOfScopeRows = new Map<string, Row[]>();
  const children = new Map(seen.children);
  for (const child of whole.children) {
    const { name } = child.relation;
    const others = new Map(all?.children.get(name)?.map((row) => [row.key, row]));
    const own = seen.children.get(name);
    if (own) {
      children.set(
        name,
        own.map((row) => attachOutOfScopeRows(child, row, others.get(row.key))),
      );
    }
    for (const { key } of own ?? []) others.delete(key);
    if (others.size > 0) {
      outOfScopeRows.set(
        name,
        [...others.values()].map((row) => toGraph(child, row)),
      );
    }
  }
  for (const link of whole.links) {
    const keys = without(all?.links.get(link.name) ?? [], seen.links.get(link.name) ?? []);
    if (keys.length > 0) outOfScopeRows.set(link.name, linkRows(link, keys, seen.values));
  }
  return { ...seen, children, outOfScopeRows };
}
