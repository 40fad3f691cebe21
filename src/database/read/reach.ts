// Follows a delete through the catalog's foreign keys, whether or not a model has them.
import { type RowChange, groupByModel, recordOf } from "../../merge/change.js";
import type { Model } from "../../schema/model.js";
import type { RowImage } from "../../schema/row-image.js";
import { addTo } from "../../util/add-to.js";
import { chunks } from "../../util/chunks.js";
import { groupBy } from "../../util/group-by.js";
import type { Table } from "../catalog/catalog.js";
import type { Connection } from "../query/connection.js";
import { hasOwnRecords } from "./delete-impact.js";
import type { ImageSql } from "../images/image-sql.js";
import { ImageReader, type StoredRow } from "./read-images.js";
import type { Edge, TableGraph } from "../catalog/table-graph.js";
import { writes } from "../../merge/tuples.js";
import { rowsPerQuery as keysPerQuery } from "../query/where.js";
import {
  type Effect,
  effectOfEdge,
  findEdgeEffect,
  listClearUnknowns,
  listDeleteUnknowns,
  type Origin,
} from "./edge-effects.js";
import { ReachQuery } from "./reach-query.js";

/** What a delete does to the rows of one table, where no relation shows it. */
export interface TableImpact {
  readonly effect: Effect;
  readonly table: string;
  /** The name of the table's model, if it has one. */
  readonly model?: string;
  /** Zero when a cycle of cascades may or may not reach the table. */
  readonly count: number;
  /** True when there may be more than `count`. */
  readonly isPartial: boolean;
}

/** All that the deletes of a save do. */
export interface Reach {
  readonly images: readonly RowImage[];
  readonly impacts: readonly TableImpact[];
  /** False when there were more rows than could be read. */
  readonly complete: boolean;
  /** The triggers, rules and tables through which the delete may do what cannot be seen. */
  readonly unknowns: readonly string[];
  /** The triggers and rules that an undo would set off. */
  readonly reactions: readonly string[];
  /** The tables that lose rows which the database account may not insert again. */
  readonly unrestorable: readonly string[];
}

export const noReach: Reach = {
  images: [],
  impacts: [],
  complete: true,
  unknowns: [],
  reactions: [],
  unrestorable: [],
};

const rowsPerQuery = 200;
/** Counting stops here, so that a preview takes no longer on a larger table. */
const maxCount = 100_000;

interface Visit {
  readonly row: StoredRow;
  readonly model: Model | undefined;
  readonly origin: Origin;
}

export async function readReach(
  connection: Connection,
  graph: TableGraph,
  changes: readonly RowChange[],
  maxRows: number,
): Promise<Reach> {
  const search = new Search(graph, new ImageReader(connection, graph, maxRows));
  await search.start(changes);
  await search.follow();
  const reach = search.report();
  return reach.complete ? reach : countReach(graph, new ReachQuery(connection, graph, changes), reach);
}

/** Lets the database count a delete that is too large to read. */
async function countReach(graph: TableGraph, query: ReachQuery, reach: Reach): Promise<Reach> {
  const impacts: TableImpact[] = [];
  for (const [table, effect] of query.listTargets()) {
    const count = await query.count(table, effect, maxCount);
    const isInexact = query.inexactTables.has(table);
    if (count > 0 || (isInexact && effect !== "block")) {
      impacts.push({ ...toImpact(graph, effect, table, count), isPartial: count === maxCount || isInexact });
    }
  }
  const unknowns = query.tables.flatMap((table) => listDeleteUnknowns(graph, table));
  return { ...reach, images: [], impacts, unknowns: [...new Set([...reach.unknowns, ...unknowns])] };
}

function toImpact(graph: TableGraph, effect: Effect, table: Table, count: number): TableImpact {
  return { effect, table: graph.nameOf(table), model: graph.modelOf(table)?.name, count, isPartial: false };
}

class Search {
  private readonly deleted = new Map<string, Visit>();
  private readonly referring = new Map<string, Visit & { readonly edges: Edge[] }>();
  /** The rows of join tables, which count as links, and are restored as links if their table has records. */
  private readonly links = new Set<string>();
  /** Rows that the save moves away from a deleted one itself, by `record`. */
  private readonly moved = new Map<string | undefined, RowChange>();
  private readonly queues: Record<Origin, Visit[]> = { save: [], relation: [], catalog: [] };
  private readonly tables = new Set<Table>();
  private readonly statementTables = new Set<Table>();

  constructor(
    private readonly graph: TableGraph,
    private readonly reader: ImageReader,
  ) {}

  async start(changes: readonly RowChange[]): Promise<void> {
    const { graph, reader } = this;
    for (const change of changes) {
      if (change.kind === "update") this.moved.set(recordOf(change), change);
    }
    for (const [own, rows] of groupByModel(changes.filter(({ kind }) => kind === "delete"))) {
      const table = graph.tableOf(own);
      if (!table) continue;
      this.statementTables.add(table);
      // A role's copy of a model has the same secrets, and the graph's has every relation.
      const model = graph.modelOf(table) ?? own;
      for (const home of [table, ...graph.heirsOf(table)]) {
        for (const some of reader.isFull
          ? []
          : chunks(
              rows.map(({ before }) => before),
              Math.min(rowsPerQuery, keysPerQuery(model.key)),
            )) {
          const found = await reader.read(
            home,
            model,
            undefined,
            (sql) => `FROM ${sql.from(home)} WHERE ${sql.keyIn(own, some)}`,
          );
          for (const row of found) this.delete({ row, model, origin: "save" });
          if (reader.isFull) break;
        }
      }
    }
  }

  /** Rows that the models account for go first, so that a row which is reached in two ways counts as one of those. */
  async follow(): Promise<void> {
    for (const origin of ["save", "relation", "catalog"] as const) {
      while (this.queues[origin].length > 0 && !this.reader.isFull) {
        for (const [table, visits] of groupBy(this.queues[origin].splice(0), ({ row }) => row.table)) {
          for (const edge of this.graph.edgesTo(table)) await this.followEdge(edge, visits, origin);
        }
      }
    }
  }

  private async followEdge(edge: Edge, parents: readonly Visit[], from: Origin): Promise<void> {
    const { graph, reader } = this;
    const found = findEdgeEffect(graph, edge, from);
    if (!found) return;
    const { effect, isKnown, isLink } = found;

    const own = graph.modelOf(edge.child);
    const model = own && hasOwnRecords(own) ? own : undefined;
    const values = parents
      .map(({ row }) => row.values)
      .filter((row) => edge.references.every(({ name }) => row.get(name) != null));
    for (const some of chunks(values, Math.floor(rowsPerQuery / edge.references.length))) {
      if (reader.isFull) return;
      const where = (sql: ImageSql): string =>
        `FROM ${sql.from(edge.declaredOn)} WHERE ${matchReferrers(sql, edge, some)}`;
      for (const row of await reader.read(edge.child, model, undefined, where)) {
        if (this.isMovedAway(row, edge)) continue;
        const visit = { row, model: own, origin: isKnown ? ("relation" as const) : ("catalog" as const) };
        if (isLink) this.links.add(row.id);
        if (effect === "delete") this.delete(visit);
        else if (this.referring.has(row.id)) this.referring.get(row.id)!.edges.push(edge);
        else {
          reader.take();
          this.referring.set(row.id, { ...visit, edges: [edge] });
        }
      }
    }
  }

  private delete(visit: Visit): void {
    if (this.deleted.has(visit.row.id)) return;
    this.deleted.set(visit.row.id, visit);
    this.tables.add(visit.row.table);
    this.queues[visit.origin].push(visit);
    this.reader.take();
  }

  private isMovedAway({ record }: StoredRow, edge: Edge): boolean {
    const change = record === undefined ? undefined : this.moved.get(record);
    const fields = change?.node.model.fields.filter(({ column }) => edge.columns.some(({ name }) => name === column));
    return !!change && !!fields && writes(change, fields);
  }

  report(): Reach {
    const { graph, reader } = this;
    const images: RowImage[] = [];
    const counted = new Map<string, [Effect, Table][]>();
    const count = (effect: Effect, table: Table): void =>
      addTo(counted, `${effect} ${graph.nameOf(table)}`, [effect, table]);
    const [unknowns, reactions] = [[] as string[], [] as string[]];

    for (const { row, model, origin } of this.deleted.values()) {
      const link = this.links.has(row.id);
      if (!link || !row.record || model?.isGuessedJoin) images.push(reader.toImage(row, "deleted", [], model));
      if (origin === "catalog") count("delete", row.table);
    }
    const cleared = new Set<Edge>();
    for (const { row, model, origin, edges } of this.referring.values()) {
      if (this.deleted.has(row.id)) continue;
      const effect = edges.some((edge) => effectOfEdge(edge) === "block") ? "block" : "clear";
      if (origin === "catalog" || effect === "block") count(effect, row.table);
      if (effect === "block") continue;
      for (const edge of edges) cleared.add(edge);
      images.push(
        reader.toImage(
          row,
          "cleared",
          [...new Set(edges.flatMap(({ columns }) => columns.map(({ name }) => name)))],
          model,
        ),
      );
    }

    for (const table of new Set([...this.tables, ...this.statementTables])) {
      unknowns.push(...listDeleteUnknowns(graph, table));
      reactions.push(...graph.reactionsTo(table, "INSERT"));
    }
    for (const edge of cleared) unknowns.push(...listClearUnknowns(graph, edge));
    return {
      images,
      impacts: [...counted.values()].map((rows) => toImpact(graph, ...rows[0]!, rows.length)),
      complete: !reader.isFull,
      unknowns: [...new Set(unknowns)],
      reactions: [...new Set(reactions)],
      unrestorable: [...this.tables]
        .filter(({ columns }) => columns.some(({ refusesInsert, generated }) => refusesInsert && !generated))
        .map((table) => graph.nameOf(table)),
    };
  }
}

function matchReferrers(sql: ImageSql, edge: Edge, parents: readonly StoredRow["values"][]): string {
  const { parent, references } = edge;
  return `(${sql.referrers(edge).join()}) IN (SELECT ${references.map((column) => sql.name(column)).join()} FROM ${sql.from(parent)} WHERE ${sql.anyOf(references, parents)})`;
}
