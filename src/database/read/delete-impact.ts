import { may, mayChangeMember, seesAllRows, seesMember } from "../../access/actor.js";
import type { RowChange } from "../../merge/change.js";
import { freesValues } from "../../merge/tuples.js";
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
import { addTo } from "../../util/add-to.js";
import type { Values } from "../../column-types/value.js";
import type { Where } from "../client/client.js";
import { buildScope, withinScope } from "../query/scope.js";
import { type Related, rowsUnderRoot, whereAnyOf, whereThrough } from "../query/where.js";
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
  readonly outOfScope?: boolean;
  /** They are rows of the aggregate, which the save deletes itself. */
  readonly owned?: boolean;
  /** A list that shows the affected rows. */
  readonly related: Related;
}

interface Doomed {
  readonly model: Model;
  readonly rows: readonly Values[];
  /** In place of `rows`, where those are too many to load. No row matches two of them. */
  readonly filters?: readonly Where[];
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

/** The rows of a cascade are loaded only up to here. More are followed by filters, and just counted. */
const mostLoaded = 1000;

/** Follows the deletes of a save through every foreign key. Rows that the save itself deals with are not counted. */
export async function findImpacts(reader: Reader, changes: readonly RowChange[]): Promise<Impact[]> {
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
  return impacts.filter(({ count, outOfScope: beyond }) => count > 0 || beyond);
}

/** A cascade may do only what the user could have done by hand. */
async function underRights(reader: Reader, doomed: Doomed, impact: Impact): Promise<Impact> {
  const { actor } = reader;
  const { effect, model, relation, count } = impact;
  if (count === 0) return impact;

  let unseen = 0;
  if (!may(actor, "view", model) || !seesMember(actor, model, relation.name)) unseen = count;
  else if (!seesAllRows(actor, model)) {
    const all = await countReferring(reader.unrestricted, relation, doomed);
    unseen = Math.min(count, all - (await countReferring(reader, relation, doomed)));
  }

  const allowed =
    effect === "delete"
      ? may(actor, "delete", model)
      : effect === "block" || (may(actor, "update", model) && mayChangeMember(actor, model, relation.name));
  return { ...impact, effect: allowed ? effect : "forbid", count: count - unseen, outOfScope: unseen > 0 };
}

/** An explicit `Restrict` on a join table asks for the delete to be refused. */
export function isRemovable(link: Link): boolean {
  return link.relation.back.onDelete !== "Restrict";
}

async function linkImpact(reader: Reader, doomed: Doomed, link: Link): Promise<Impact> {
  const relation = link.relation.back;
  const via = [...(link.far ? [link.far.back] : []), relation, ...doomed.related.via];
  const scope = buildScope(reader.actor, link.target);
  // A link belongs to both its ends, so it goes whoever may see the other. Only the count is the user's own.
  const count = seesMember(reader.actor, doomed.model, link.name)
    ? await countReferring(
        reader.unrestricted,
        relation,
        doomed,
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
  const handled = changes.filter((change) => change.node.model === model && freesValues(change, relation.fields));
  const earlier = queue.filter((each) => each.model === model);
  if (handled.length === 0 && earlier.length === 0) {
    const count = await countReferring(reader, relation, doomed);
    if (impact.effect !== "delete" || count === 0) return { ...impact, count };
    if (count > mostLoaded) {
      queue.push({ model, rows: [], filters: filtersOf(relation, doomed), related, byUs: false });
      return { ...impact, count };
    }
  }
  // A row that two ways lead to counts once, and only its key can tell.
  const idOf = (row: Values): string => `${model.name}/${keyOf(model.key, row)}`;
  const load = async (filters: readonly Where[]): Promise<Values[]> => {
    const found: Values[][] = [];
    for (const where of filters) found.push(await reader.values(model, identifyingFields(model), { where }));
    return found.flat();
  };
  const referring = await load(filtersOf(relation, doomed));
  const counted = referring.length > 0 ? await load(earlier.flatMap(({ filters = [] }) => filters)) : [];
  const spared = new Set([...handled.map(({ before }) => before), ...counted].map(idOf));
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
  return rowsUnderRoot(node, changes[0]?.before ?? {});
}

type Rows = Pick<Doomed, "rows" | "filters">;

export async function countReferring(reader: Reader, relation: Relation, to: Rows, only?: Where): Promise<number> {
  let count = 0;
  for (const where of filtersOf(relation, to)) count += await reader.count(relation.model, withinScope(only, where));
  return count;
}

function filtersOf(relation: Relation, { rows, filters }: Rows): Where[] {
  if (!filters && holdsKey(relation)) return whereAnyOf(relation.fields, foreignKeys(relation, rows));
  return (filters ?? whereAnyOf(relation.target.key, rows)).map((where) => whereThrough(relation, where));
}

export function foreignKeys({ fields, references }: Relation, rows: readonly Values[]): Values[] {
  return rows.filter((row) => !hasNull(references, row)).map((row) => rename(references, fields, row));
}

/** The key, and whatever else other rows refer to. */
export function identifyingFields(model: Model): Field[] {
  return [...new Set([...model.key, ...referrersOf(model).flatMap((relation) => relation.references)])];
}
