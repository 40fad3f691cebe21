import { may, mayChangeMember, seesAllRows, seesMember } from "../../access/actor.js";
import type { RowChange } from "../../merge/change.js";
import { freesValues } from "../../merge/tuples.js";
import type { AggregateNode, Field, Link, Model, Relation } from "../../schema/model.js";
import { recordIdOf, distinctBy, foreignKeys } from "../../schema/row-key.js";
import { addTo } from "../../util/add-to.js";
import type { Values } from "../../column-types/value.js";
import type { Where } from "../client/client.js";
import { buildScope, withinScope } from "../query/scope.js";
import { type Related, rowsUnderRoot, whereAnyOf, whereThrough } from "../query/where.js";
import type { Reader } from "./reader.js";
import { endsWithRecord } from "../../schema/links.js";
import { holdsForeignKey, referrersOf } from "../../schema/foreign-keys.js";

/** What removing some rows does to the rows that refer to them. */
export interface Impact {
  /** `dangle` leaves a guessed reference as it is. `forbid` is a delete or a clear that the user may not make. */
  readonly effect: "delete" | "clear" | "dangle" | "unlink" | "block" | "forbid";
  readonly model: Model;
  /** The relation from `model` to the rows being deleted. */
  readonly relation: Relation;
  /** How many of the affected rows the user may see. */
  readonly count: number;
  /** True when rows outside the user's scope are affected too. The user must learn nothing else about them. */
  readonly outOfScope?: boolean;
  /** True when the affected rows belong to the aggregate, so the save deletes them itself. */
  readonly owned?: boolean;
  /** The filter for a list page that shows the affected rows. */
  readonly related: Related;
}

interface DeletedRows {
  readonly model: Model;
  readonly rows: readonly Values[];
  /** Used instead of `rows` when there are too many to load. No row matches more than one filter. */
  readonly filters?: readonly Where[];
  readonly related: Related;
  readonly byUs: boolean;
}

interface Search {
  readonly reader: Reader;
  readonly changes: readonly RowChange[];
  /** Grows as cascades are found. */
  readonly queue: DeletedRows[];
  readonly cascaded: Set<string>;
}

/** The most rows of a cascade to load. A larger cascade is followed with filters, and only counted. */
const maxLoadedRows = 1000;
/** The same for a model that is reached again. Filters would nest ever deeper along a tree, so it is higher. */
const maxComparedRows = 20_000;

/** Follows the deletes of a save through every foreign key. Rows that the save itself deals with are not counted. */
export async function findImpacts(reader: Reader, changes: readonly RowChange[]): Promise<Impact[]> {
  const deleted = new Map<AggregateNode, Values[]>();
  for (const change of changes) if (change.kind === "delete") addTo(deleted, change.node, change.before);
  const queue = [...deleted].map(([node, rows]): DeletedRows => ({
    model: node.model,
    rows,
    related: buildRelatedFilter(node, rows, changes),
    byUs: true,
  }));
  const search: Search = { reader: reader.unrestricted, changes, queue, cascaded: new Set() };
  const impacts: Impact[] = [];
  for (const deletedRows of queue) {
    for (const { back: relation } of deletedRows.model.relations) {
      // A form may hold a join table's rows as a collection, and then deletes them itself.
      const isOwned = changes.some(({ node }) => node.relation === relation.back);
      const link = isOwned
        ? undefined
        : deletedRows.model.links.find((each) => each.relation === relation.back && endsWithRecord(each));
      // Regraft removes the links of the rows that it deletes; those of a cascade are left to the database.
      const unlinked =
        link && (!link.far || effectOf(relation) === "delete" || (deletedRows.byUs && isRemovable(link)));
      if (unlinked) impacts.push(await findLinkImpact(reader, deletedRows, link));
      else if (holdsForeignKey(relation) && (isFollowed(relation) || effectOf(relation) === "dangle")) {
        impacts.push(await applyRights(reader, deletedRows, await findReferenceImpact(search, deletedRows, relation)));
      }
    }
  }
  return impacts.filter(({ count, outOfScope }) => count > 0 || outOfScope);
}

/** Applies the user's rights to an impact: a cascade may do only what the user could have done directly. */
async function applyRights(reader: Reader, deletedRows: DeletedRows, impact: Impact): Promise<Impact> {
  const { actor } = reader;
  const { effect, model, relation, count } = impact;
  if (count === 0) return impact;

  let hiddenCount = 0;
  if (!may(actor, "view", model) || !seesMember(actor, model, relation.name)) hiddenCount = count;
  else if (!seesAllRows(actor, model)) {
    const all = await countReferring(reader.unrestricted, relation, deletedRows);
    hiddenCount = Math.min(count, all - (await countReferring(reader, relation, deletedRows)));
  }

  // Nothing happens to such rows, so they need no right, and hidden ones are no obstacle.
  if (effect === "dangle") return { ...impact, count: count - hiddenCount };
  const allowed =
    effect === "delete"
      ? may(actor, "delete", model)
      : effect === "block" || (may(actor, "update", model) && mayChangeMember(actor, model, relation.name));
  return { ...impact, effect: allowed ? effect : "forbid", count: count - hiddenCount, outOfScope: hiddenCount > 0 };
}

/** Whether Regraft may remove a deleted row's links. An explicit `Restrict` on the join table refuses the delete. */
export function isRemovable(link: Link): boolean {
  return link.relation.back.onDelete !== "Restrict";
}

async function findLinkImpact(reader: Reader, deletedRows: DeletedRows, link: Link): Promise<Impact> {
  const relation = link.relation.back;
  const via = [...(link.far ? [link.far.back] : []), relation, ...deletedRows.related.via];
  const scope = buildScope(reader.actor, link.target);
  // A link is removed even if the user cannot see its other end. Only the count is limited to what they can see.
  const count = seesMember(reader.actor, deletedRows.model, link.name)
    ? await countReferring(
        reader.unrestricted,
        relation,
        deletedRows,
        scope && link.far ? whereThrough(link.far, scope) : scope,
      )
    : 0;
  return { effect: "unlink", model: link.target, relation, count, related: { ...deletedRows.related, via } };
}

async function findReferenceImpact(
  { reader, changes, queue, cascaded }: Search,
  deletedRows: DeletedRows,
  relation: Relation,
): Promise<Impact> {
  const { model } = relation;
  const related = { ...deletedRows.related, via: [relation, ...deletedRows.related.via] };
  const impact = { effect: effectOf(relation), model, relation, related };
  const handled = changes.filter((change) => change.node.model === model && freesValues(change, relation.fields));
  const earlier = queue.filter((each) => each.model === model);
  const isFirst = handled.length === 0 && earlier.length === 0;
  const [count, filters] = [
    await countReferring(reader, relation, deletedRows),
    buildReferringFilters(relation, deletedRows),
  ];
  if (count === 0 || (isFirst && impact.effect !== "delete")) return { ...impact, count };
  const unloaded = earlier.flatMap((each) => each.filters ?? []);
  if (count > (isFirst ? maxLoadedRows : maxComparedRows)) {
    const loaded = [...handled.map(({ before }) => before), ...earlier.flatMap(({ rows }) => rows)];
    const fresh = count - (await countKnown(reader, model, filters, unloaded, loaded));
    if (impact.effect === "delete" && fresh > 0) queue.push({ model, rows: [], filters, related, byUs: false });
    return { ...impact, count: fresh };
  }
  // A row reached by two paths must count once, so load the keys to find duplicates.
  const idOf = (row: Values): string => recordIdOf(model, row);
  const load = async (wheres: readonly Where[]): Promise<Values[]> => {
    const found: Values[][] = [];
    for (const where of wheres) found.push(await reader.values(model, identifyingFields(model), { where }));
    return found.flat();
  };
  const referring = await load(filters);
  const counted = await load(filters.flatMap((own) => unloaded.map((other) => ({ AND: [own, other] }))));
  const excluded = new Set([...handled.map(({ before }) => before), ...counted].map(idOf));
  const rows = referring.filter((row) => !excluded.has(idOf(row)) && !cascaded.has(idOf(row)));
  if (impact.effect === "delete" && rows.length > 0) {
    for (const row of rows) cascaded.add(idOf(row));
    queue.push({ model, rows, related, byUs: false });
  }
  return { ...impact, count: rows.length };
}

/** Counts the rows of `filters` that match one of `unloaded` or are among `loaded`. Prisma's NOT would miss NULLs. */
async function countKnown(
  reader: Reader,
  model: Model,
  filters: readonly Where[],
  unloaded: readonly Where[],
  loaded: readonly Values[],
): Promise<number> {
  const countAll = (...parts: Where[]): Promise<number> => reader.count(model, { AND: parts });
  const distinct = distinctBy(model.key, loaded);
  const anyUnloaded = unloaded.length > 0 ? { OR: [...unloaded] } : undefined;
  let count = 0;
  for (const own of filters) {
    if (anyUnloaded) count += await countAll(own, anyUnloaded);
    for (const keys of whereAnyOf(model.key, distinct)) {
      count += (await countAll(own, keys)) - (anyUnloaded ? await countAll(own, keys, anyUnloaded) : 0);
    }
  }
  return count;
}

/** Whether the history can record a model's rows by their keys. The catalog accounts for the rows of the others. */
export function hasOwnRecords({ readOnly, hasAssumedKey }: Model): boolean {
  return !readOnly && !hasAssumedKey;
}

/** Whether the models account for the rows that refer to a deleted one through this relation. Otherwise the catalog does. */
export function isFollowed({ model, isInexact }: Relation): boolean {
  return hasOwnRecords(model) && !isInexact;
}

export function effectOf({ onDelete, fields, isGuessed, deleteEffect }: Relation): Impact["effect"] {
  if (isGuessed) return "dangle";
  if (deleteEffect) return deleteEffect;
  const action = onDelete ?? (fields.every(({ optional }) => optional) ? "SetNull" : "Restrict");
  if (action === "Cascade") return "delete";
  return action === "SetNull" || action === "SetDefault" ? "clear" : "block";
}

/** The filter for the removed rows: a single row by its own key, or several by the root of their aggregate. */
function buildRelatedFilter(node: AggregateNode, rows: readonly Values[], changes: readonly RowChange[]): Related {
  const [only] = rows;
  if (only && rows.length === 1) return { via: [], fields: node.model.key, values: only };
  return rowsUnderRoot(node, changes[0]?.before ?? {});
}

type Rows = Pick<DeletedRows, "rows" | "filters">;

export async function countReferring(reader: Reader, relation: Relation, to: Rows, only?: Where): Promise<number> {
  let count = 0;
  for (const where of buildReferringFilters(relation, to)) {
    count += await reader.count(relation.model, withinScope(only, where));
  }
  return count;
}

function buildReferringFilters(relation: Relation, { rows, filters }: Rows): Where[] {
  if (!filters && holdsForeignKey(relation)) return whereAnyOf(relation.fields, foreignKeys(relation, rows));
  return (filters ?? whereAnyOf(relation.target.key, rows)).map((where) => whereThrough(relation, where));
}

/** The key, and whatever else other rows refer to. */
export function identifyingFields(model: Model): Field[] {
  return [...new Set([...model.key, ...referrersOf(model).flatMap((relation) => relation.references)])];
}
