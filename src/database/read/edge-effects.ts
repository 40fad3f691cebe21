import { endsWithRecord, isImplicit } from "../../schema/links.js";
import { type Table, effectOfAction } from "../catalog/catalog.js";
import type { Edge, TableGraph } from "../catalog/table-graph.js";
import { joinedByPrisma } from "../introspection/join-tables.js";
import { effectOf, isFollowed, isRemovable } from "./delete-impact.js";

export type Effect = "delete" | "clear" | "block";

/** How the models account for a deleted row: as one that the save writes, one that a relation leads to, or not at all. */
export type Origin = "save" | "relation" | "catalog";

export interface EdgeEffect {
  readonly effect: Effect;
  /** True when a relation has the same effect, so that the models account for the rows. */
  readonly isKnown: boolean;
  /** True when the rows are those of a join table. */
  readonly isLink: boolean;
}

/** What deleting rows does through a foreign key. Undefined where the models deal with it alone. */
export function findEdgeEffect(graph: TableGraph, edge: Edge, from: Origin): EdgeEffect | undefined {
  const relation = from === "catalog" ? undefined : graph.relationOf(edge);
  const link = relation?.target.links.find((each) => each.relation === relation.back && endsWithRecord(each));
  const isLink = !!link && (edge.onDelete === "CASCADE" || (from === "save" && isRemovable(link)));
  const effect = isLink ? "delete" : effectOfEdge(edge);
  const isKnown = isLink || (!!relation && isFollowed(relation) && effectOf(relation) === effect);
  const isLeftToModels = (isKnown && effect === "block") || (from !== "catalog" && isImplicitLink(graph, edge));
  return isLeftToModels ? undefined : { effect, isKnown, isLink };
}

export function effectOfEdge({ onDelete, columns }: Edge): Effect {
  return effectOfAction(onDelete, columns);
}

/** The triggers, rules and tables through which deleting rows of a table may do what cannot be seen. */
export function listDeleteUnknowns(graph: TableGraph, table: Table): string[] {
  return [...graph.reactionsTo(table, "DELETE"), ...graph.unseenReferrers(table)];
}

/** The same for clearing a foreign key. That is an update, which may cascade in turn. */
export function listClearUnknowns(graph: TableGraph, { child, columns }: Edge): string[] {
  const chained = graph.edgesTo(child).filter(({ references }) => references.some((each) => columns.includes(each)));
  return [...graph.reactionsTo(child, "UPDATE"), ...chained.map((edge) => graph.nameOf(edge.child))];
}

/** Whether the edge leaves the table of one of Prisma's implicit many-to-manys that a model has as links. */
function isImplicitLink(graph: TableGraph, { child, parent }: Edge): boolean {
  const isJoin =
    graph.catalog.provider === "sqlite"
      ? child.columns.map(({ name }) => name).join() === "A,B"
      : !!joinedByPrisma(graph.catalog, child);
  return isJoin && !graph.modelOf(child) && !!graph.modelOf(parent)?.links.some(isImplicit);
}
