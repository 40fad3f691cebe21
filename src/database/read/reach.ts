// Follows a delete through the catalog's foreign keys, whether or not a model has them.
import { type RowChange, groupByModel, recordOf } from "../../merge/change.js";
import { endsWithRecord } from "../../schema/links.js";
import { type Model, type Relation, isImplicit } from "../../schema/model.js";
import type { RowImage } from "../../schema/row-image.js";
import { addTo } from "../../util/add-to.js";
import { chunks } from "../../util/chunks.js";
import { groupBy } from "../../util/group-by.js";
import { type Table, effectOfAction } from "../catalog/catalog.js";
import { joinedByPrisma } from "../introspection/join-tables.js";
import type { Connection } from "../query/connection.js";
import { effectOf, isRemovable, hasOwnRecords } from "./delete-impact.js";
import type { ImageSql } from "../images/image-sql.js";
import { ImageReader, type StoredRow } from "./read-images.js";
import type { Edge, TableGraph } from "../catalog/table-graph.js";
import { writes } from "../../merge/tuples.js";
import { rowsPerQuery as keysPerQuery } from "../query/where.js";

type Effect = "delete" | "clear" | "block";

/** What a delete does to the rows of one table, where no relation shows it. */
export interface TableImpact {
  readonly effect: Effect;
  readonly table: string;
  /** The name of the table's model, if it has one. */
  readonly model?: string;
  /** Zero when reading stopped before this table, which the delete may or may not reach. */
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

interface Visit {
  readonly row: StoredRow;
  readonly model: Model | undefined;
  /** How the models account for the row: as one that the save writes, one that a relation leads to, or not at all. */
  readonly origin: "save" | "relation" | "catalog";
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
  return search.report();
}

class Search {
  private readonly deleted = new Map<string, Visit>();
  private readonly referring = new Map<string, Visit & { readonly edges: Edge[] }>();
  /** The rows of join tables, which count as links, and are restored as links if their table has records. */
  private readonly links = new Set<string>();
  /** Rows that the save moves away from a deleted one itself, by `record`. */
  private readonly moved = new Map<string | undefined, RowChange>();
  private readonly queues: Record<Visit["origin"], Visit[]> = { save: [], relation: [], catalog: [] };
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

  private async followEdge(edge: Edge, parents: readonly Visit[], from: Visit["origin"]): Promise<void> {
    const { graph, reader } = this;
    const relation = from === "catalog" ? undefined : graph.relationOf(edge);
    const link = relation?.target.links.find((each) => each.relation === relation.back && endsWithRecord(each));
    const isUnlinked = !!link && (edge.onDelete === "CASCADE" || (from === "save" && isRemovable(link)));
    const effect = isUnlinked ? "delete" : effectOfEdge(edge);
    const isKnown = isUnlinked || (!!relation && isShownBy(relation, effect));
    if ((isKnown && effect === "block") || (from !== "catalog" && this.isImplicitLink(edge))) return;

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
        if (isUnlinked) this.links.add(row.id);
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

  /** Whether the edge leaves the table of one of Prisma's implicit many-to-manys that a model has as links. */
  private isImplicitLink({ child, parent }: Edge): boolean {
    const isJoin =
      this.graph.catalog.provider === "sqlite"
        ? child.columns.map(({ name }) => name).join() === "A,B"
        : !!joinedByPrisma(this.graph.catalog, child);
    return isJoin && !this.graph.modelOf(child) && !!this.graph.modelOf(parent)?.links.some(isImplicit);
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
      unknowns.push(...graph.reactionsTo(table, "DELETE"), ...graph.unseenReferrers(table));
      reactions.push(...graph.reactionsTo(table, "INSERT"));
    }
    for (const { child, columns } of cleared) {
      // Clearing a column that others refer to is an update, which may cascade in turn.
      const chained = graph
        .edgesTo(child)
        .filter(({ references }) => references.some((column) => columns.includes(column)));
      unknowns.push(...graph.reactionsTo(child, "UPDATE"), ...chained.map((edge) => graph.nameOf(edge.child)));
    }
    const toImpact = (effect: Effect, table: Table, rows: number): TableImpact => ({
      effect,
      table: graph.nameOf(table),
      model: graph.modelOf(table)?.name,
      count: rows,
      isPartial: reader.isFull,
    });
    const impacts = [...counted.values()].map((rows) => toImpact(...rows[0]!, rows.length));
    const unvisited = reader.isFull
      ? this.listUnshownEdges().filter((edge) => !counted.has(`${effectOfEdge(edge)} ${graph.nameOf(edge.child)}`))
      : [];
    return {
      images,
      impacts: [...impacts, ...unvisited.map((edge) => toImpact(effectOfEdge(edge), edge.child, 0))],
      complete: !reader.isFull,
      unknowns: [...new Set(unknowns)],
      reactions: [...new Set(reactions)],
      unrestorable: [...this.tables]
        .filter(({ columns }) => columns.some(({ refusesInsert, generated }) => refusesInsert && !generated))
        .map((table) => graph.nameOf(table)),
    };
  }

  /** The foreign keys that the delete could act through and that no relation shows, whatever the rows are. */
  private listUnshownEdges(): Edge[] {
    const [tables, found] = [new Set([...this.tables, ...this.statementTables]), [] as Edge[]];
    for (const table of tables) {
      for (const edge of this.graph.edgesTo(table)) {
        const [effect, relation] = [effectOfEdge(edge), this.graph.relationOf(edge)];
        if (effect === "delete") tables.add(edge.child);
        if (effect !== "block" && !(relation && isShownBy(relation, effect)) && !this.isImplicitLink(edge)) {
          found.push(edge);
        }
      }
    }
    return found;
  }
}

function isShownBy(relation: Relation, effect: Effect): boolean {
  return hasOwnRecords(relation.model) && effectOf(relation) === effect;
}

function effectOfEdge({ onDelete, columns }: Edge): Effect {
  return effectOfAction(onDelete, columns);
}

/** SQLite matches a foreign key by the affinity and the collation of the key that it refers to. */
function matchReferrers(
  sql: ImageSql,
  { columns, parent, references }: Edge,
  parents: readonly StoredRow["values"][],
): string {
  const own = columns.map((column, at) => {
    const { collation = "BINARY" } = references[at]!;
    const differs = sql.provider === "sqlite" && (column.collation ?? "BINARY") !== collation;
    return sql.name(column) + (differs ? ` COLLATE ${sql.name({ name: collation })}` : "");
  });
  return `(${own.join()}) IN (SELECT ${references.map((column) => sql.name(column)).join()} FROM ${sql.from(parent)} WHERE ${sql.anyOf(references, parents)})`;
}
