import { may, mayChangeMember, seesAllRows, seesMember } from "../../access/actor.js";
import type { RowChange } from "../../graph/change.js";
import { frees } from "../../graph/tuples.js";
import {
  type AggregateNode,
  type Field,
  type Link,
  type Model,
  type Relation,
  holdsKey,
  isImplicit,
  referrersOf,
} from "../../schema/model.js";
import { hasNull, keyOf, rename } from "../../schema/row-key.js";
import { addTo } from "../../values/add-to.js";
import type { Values } from "../../values/value.js";
import type { Where } from "../client.js";
import { scopeOf, within } from "../scope.js";
import { type Related, underRoot, whereAnyOf, whereThrough } from "../where.js";
import type { Reader } from "./reader.js";

/** What removing some rows does to the rows that refer to them. */
export interface Impact {
  /** `forbid` is a delete or a clear that the user has no right to. */
  readonly effect: "delete" | "clear" | "unlink" | "block" | "forbid";
  readonly model: Model;
  /** From `model` to the rows that go. */
  readonly relation: Relation;
  /** Of the rows that the user may see. */
  readonly count: number;
  /** There are others too, of which the user may learn nothing more. */
  readonly beyond?: boolean;
  /** They are rows of the aggregate, which the save deletes itself. */
  readonly owned?: boolean;
  /** A list that shows the affected rows. */
  readonly related: Related;
}

interface Doomed {
  readonly model: Model;
  readonly rows: readonly Values[];
  readonly related: Related;
  readonly byUs: boolean;
}

interface Search {
  readonly reader: Reader;
  readonly changes: readonly RowChange[];
  /** Grows as cascades are found. */
  readonly queue: Doomed[];
  readonly cascaded: Set<string>;
}

/** Follows the deletes of a save through every foreign key. Rows that the save itself deals with are not counted. */
export async function impactsOf(reader: Reader, changes: readonly RowChange[]): Promise<Impact[]> {
  const deleted = new Map<AggregateNode, Values[]>();
  for (const change of changes) if (change.kind === "delete") addTo(deleted, change.node, change.before);
  const queue = [...deleted].map(([node, rows]): Doomed => ({
    model: node.model,
    rows,
    related: relatedOf(node, rows, changes),
    byUs: true,
  }));
  const search: Search = { reader: reader.unrestricted, changes, queue, cascaded: new Set() };
  const impacts: Impact[] = [];
  for (const doomed of queue) {
    for (const { back: relation } of doomed.model.relations) {
      const link = doomed.model.links.find((each) => each.relation === relation.back && (each.far || isImplicit(each)));
      // Regraft removes the links of the rows that it deletes; those of a cascade are left to the database.
      const unlinked = link && (!link.far || relation.onDelete === "Cascade" || (doomed.byUs && isRemovable(link)));
      if (unlinked) impacts.push(await linkImpact(reader, doomed, link));
      else if (holdsKey(relation)) {
        impacts.push(await underRights(reader, doomed, await referenceImpact(search, doomed, relation)));
      }
    }
  }
  return impacts.filter(({ count, beyond }) => count > 0 || beyond);
}

/** A cascade may do only what the user could have done by hand. */
async function underRights(reader: Reader, doomed: Doomed, impact: Impact): Promise<Impact> {
  const { actor } = reader;
  const { effect, model, relation, count } = impact;
  if (count === 0) return impact;

  let unseen = 0;
  if (!may(actor, "view", model) || !seesMember(actor, model, relation.name)) unseen = count;
  else if (!seesAllRows(actor, model)) {
    const all = await countReferring(reader.unrestricted, relation, doomed.rows);
    unseen = Math.min(count, all - (await countReferring(reader, relation, doomed.rows)));
  }

  const allowed =
    effect === "delete"
      ? may(actor, "delete", model)
      : effect === "block" || (may(actor, "update", model) && mayChangeMember(actor, model, relation.name));
  return { ...impact, effect: allowed ? effect : "forbid", count: count - unseen, beyond: unseen > 0 };
}

/** An explicit `Restrict` on a join table asks for the delete to be refused. */
export function isRemovable(link: Link): boolean {
  return link.relation.back.onDelete !== "Restrict";
}

async function linkImpact(reader: Reader, doomed: Doomed, link: Link): Promise<Impact> {
  const relation = link.relation.back;
  const via = [...(link.far ? [link.far.back] : []), relation, ...doomed.related.via];
  const scope = scopeOf(reader.actor, link.target);
  // A link belongs to both its ends, so it goes whoever may see the other. Only the count is the user's own.
  const count = seesMember(reader.actor, doomed.model, link.name)
    ? await countReferring(
        reader.unrestricted,
        relation,
        doomed.rows,
        scope && link.far ? whereThrough(link.far, scope) : scope,
      )
    : 0;
  return { effect: "unlink", model: link.target, relation, count, related: { ...doomed.related, via } };
}

async function referenceImpact(
  { reader, changes, queue, cascaded }: Search,
  doomed: Doomed,
  relation: Relation,
): Promise<Impact> {
  const { model } = relation;
  const related = { ...doomed.related, via: [relation, ...doomed.related.via] };
  const impact = { effect: effectOf(relation), model, relation, related };
  const handled = changes.filter((change) => change.node.model === model && frees(change, relation.fields));
  if (impact.effect !== "delete" && handled.length === 0 && !queue.some((each) => each.model === model)) {
    return { ...impact, count: await countReferring(reader, relation, doomed.rows) };
  }
  const idOf = (row: Values): string => `${model.name}/${keyOf(model.key, row)}`;
  const spared = new Set(handled.map((change) => idOf(change.before)));
  const referring = await reader.matching(
    model,
    relation.fields,
    foreignKeys(relation, doomed.rows),
    identifying(model),
  );
  const rows = referring.filter((row) => !spared.has(idOf(row)) && !cascaded.has(idOf(row)));
  if (impact.effect === "delete" && rows.length > 0) {
    for (const row of rows) cascaded.add(idOf(row));
    queue.push({ model, rows, related, byUs: false });
  }
  return { ...impact, count: rows.length };
}

export function effectOf({ onDelete, fields }: Relation): Impact["effect"] {
  const action = onDelete ?? (fields.every(({ optional }) => optional) ? "SetNull" : "Restrict");
  if (action === "Cascade") return "delete";
  return action === "SetNull" || action === "SetDefault" ? "clear" : "block";
}

/** One removed row is named by itself; several, by the root that they are under. */
function relatedOf(node: AggregateNode, rows: readonly Values[], changes: readonly RowChange[]): Related {
  const [only] = rows;
  if (only && rows.length === 1) return { via: [], fields: node.model.key, values: only };
  return underRoot(node, changes[0]?.before ?? {});
}

export async function countReferring(
  reader: Reader,
  relation: Relation,
  rows: readonly Values[],
  only?: Where,
): Promise<number> {
  const filters = holdsKey(relation)
    ? whereAnyOf(relation.fields, foreignKeys(relation, rows))
    : whereAnyOf(relation.target.key, rows).map((where) => ({ [relation.name]: { some: where } }));
  let count = 0;
  for (const where of filters) count += await reader.count(relation.model, within(only, where));
  return count;
}

export function foreignKeys({ fields, references }: Relation, rows: readonly Values[]): Values[] {
  return rows.filter((row) => !hasNull(references, row)).map((row) => rename(references, fields, row));
}

/** The key, and whatever else other rows refer to. */
export function identifying(model: Model): Field[] {
  return [...new Set([...model.key, ...referrersOf(model).flatMap((relation) => relation.references)])];
}
