// Describes in SQL the rows that a delete reaches, so that any number of them can be counted or downloaded.
import { type RowChange, groupByModel } from "../../merge/change.js";
import type { AggregateNode, Model } from "../../schema/model.js";
import type { Values } from "../../column-types/value.js";
import { addTo } from "../../util/add-to.js";
import { chunks } from "../../util/chunks.js";
import type { Column, Table } from "../catalog/catalog.js";
import type { Edge, TableGraph } from "../catalog/table-graph.js";
import { ImageSql } from "../images/image-sql.js";
import type { Connection } from "../query/connection.js";
import { type Effect, effectOfEdge, findEdgeEffect } from "./edge-effects.js";

/** `all` is every deleted row of a table, and `known` those that the models account for. */
type RowSet = "all" | "known";

interface Step {
  readonly edge: Edge;
  readonly effect: Effect;
  readonly isKnown: boolean;
}

export class ReachQuery {
  /** The tables that may lose rows, each after those that cascade to it. */
  readonly tables: Table[] = [];
  /** The tables in and below a cycle of cascades through several tables, which is followed only once around. */
  readonly inexactTables = new Set<Table>();
  private readonly seeds = new Map<Table, { readonly model: Model; readonly rows: Values[] }>();
  private readonly steps = new Map<Table, Step[]>();
  /** The foreign keys of owned rows, which the save deletes whatever the database would do. */
  private readonly owned = new Set<Edge>();

  constructor(
    private readonly connection: Connection,
    private readonly graph: TableGraph,
    changes: readonly RowChange[],
  ) {
    // Owned rows are found through their owners, because there may be too many to name.
    const deleted = changes.filter(({ kind }) => kind === "delete");
    const edges = new Map(
      [...new Set(deleted.map(({ node }) => node))].map((node) => [node, this.findOwnerEdge(node)]),
    );
    const named = deleted.filter(({ node, parent }) => {
      const edge = parent?.kind === "delete" ? edges.get(node) : undefined;
      if (edge) this.owned.add(edge);
      return !edge;
    });
    for (const [model, rows] of groupByModel(named)) {
      const table = graph.tableOf(model);
      for (const home of table ? [table, ...graph.heirsOf(table)] : []) {
        this.seeds.set(home, { model, rows: rows.map(({ before }) => before) });
      }
    }
    const states = new Map<Table, "open" | "done">();
    for (const table of this.seeds.keys()) this.visit(table, states);
    for (const table of this.inexactTables) {
      for (const edge of graph.edgesTo(table)) this.inexactTables.add(edge.child);
    }
  }

  /** Each table and effect through which the delete may reach rows that no relation shows. */
  listTargets(): [Table, Effect][] {
    const unknown = new Set<Table>();
    const leadsToUnknown = ({ edge, isKnown }: Step): boolean => !isKnown || unknown.has(edge.parent);
    for (const table of this.tables) if (this.stepsTo(table, "delete").some(leadsToUnknown)) unknown.add(table);
    return [...this.steps].flatMap(([table, steps]) =>
      [...new Set(steps.filter(leadsToUnknown).map(({ effect }) => effect))].map((effect): [Table, Effect] => [
        table,
        effect,
      ]),
    );
  }

  /** Counts the rows of a target, up to `cap`. */
  async count(table: Table, effect: Effect, cap: number): Promise<number> {
    const sql = new ImageSql(this.connection);
    const [row] = await this.connection.client.$queryRawUnsafe<{ n: unknown }>(
      `${this.withSets(sql)} SELECT count(*) AS n FROM (SELECT 1 AS one ${this.from(sql, table, effect)} LIMIT ${cap}) AS found`,
      ...sql.params,
    );
    return Number(row!.n);
  }

  /** The tables whose rows the delete may remove or change, other than only those that the save names or owns. */
  listReached(): [Table, "delete" | "clear"][] {
    const isPlainlyOwned = ({ edge }: Step): boolean =>
      this.owned.has(edge) && !this.graph.modelOf(edge.child)?.softDelete;
    return (["delete", "clear"] as const).flatMap((effect) =>
      [...this.steps.keys()].flatMap((table): [Table, typeof effect][] =>
        this.stepsTo(table, effect).every(isPlainlyOwned) ? [] : [[table, effect]],
      ),
    );
  }

  /** The statement that reads `outputs` from all the rows of a table that suffer `effect`. More conditions may follow. */
  select(sql: ImageSql, table: Table, effect: Effect, outputs: string): string {
    return `${this.withSets(sql)} SELECT ${outputs} ${this.from(sql, table, effect, true)}`;
  }

  private findOwnerEdge({ relation, model }: AggregateNode): Edge | undefined {
    const table = this.graph.tableOf(model);
    return (
      table &&
      relation &&
      this.graph.edgesFrom(table).find((edge) => this.graph.relationOf(edge)?.name === relation.back.name)
    );
  }

  private visit(table: Table, states: Map<Table, "open" | "done">): void {
    if (states.has(table)) return;
    states.set(table, "open");
    for (const edge of this.graph.edgesTo(table)) {
      const step = this.toStep(edge);
      if (step.effect === "delete" && edge.child !== table && states.get(edge.child) === "open") {
        this.inexactTables.add(edge.child);
      } else addTo(this.steps, edge.child, step);
      if (step.effect === "delete") this.visit(edge.child, states);
    }
    states.set(table, "done");
    this.tables.unshift(table);
  }

  private toStep(edge: Edge): Step {
    if (this.owned.has(edge)) return { edge, effect: "delete", isKnown: true };
    return { edge, ...(findEdgeEffect(this.graph, edge, "save") ?? { effect: effectOfEdge(edge), isKnown: true }) };
  }

  private stepsTo(table: Table, effect: Effect): Step[] {
    return (this.steps.get(table) ?? []).filter((step) => step.effect === effect);
  }

  private from(sql: ImageSql, table: Table, effect: Effect, withKnown = false): string {
    const excluded = [withKnown ? "1 = 0" : this.match(sql, table, effect, "known")];
    if (effect !== "delete") excluded.push(this.match(sql, table, "delete", "all"));
    return `FROM ${sql.from(table)} WHERE ${this.match(sql, table, effect, "all")} AND (${excluded.join(" OR ")}) IS NOT TRUE`;
  }

  /** The condition that a row of `table` suffers `effect`. With `skipsOwn`, its own table's foreign keys do not count. */
  private match(sql: ImageSql, table: Table, effect: Effect, set: RowSet, skipsOwn = false): string {
    const tests = this.stepsTo(table, effect)
      .filter(({ edge, isKnown }) => (set === "all" || isKnown) && !(skipsOwn && edge.parent === table))
      .map(({ edge }) => {
        const test = `(${sql.referrers(edge).join()}) IN (SELECT ${listNames(sql, edge.references)} FROM ${this.nameOf(edge.parent, set)})`;
        // A foreign key may be declared on some of a table's partitions only.
        return edge.declaredOn === table
          ? test
          : `(${test} AND tableoid IN (SELECT relid FROM pg_partition_tree(${sql.param(sql.into(edge.declaredOn))}::text::regclass)))`;
      });
    const key = effect === "delete" && this.seeds.get(table)?.model.key;
    if (key) tests.push(`(${sql.columns(key)}) IN (SELECT ${sql.columns(key)} FROM ${this.nameOf(table, "seed")})`);
    return `(${tests.join(" OR ") || "1 = 0"})`;
  }

  /** Defines, for each table, the referenced columns of its deleted rows. The database skips those that are not used. */
  private withSets(sql: ImageSql): string {
    const seeds = [...this.seeds].map(([table, { model, rows }]) => {
      // SQLite limits the depth of an expression, so a long chain of ORs is split into groups.
      const tests = chunks(rows, 200).map((some) => `(${sql.keyIn(model, some)})`);
      return `${this.nameOf(table, "seed")} AS (SELECT ${sql.columns(model.key)} FROM ${sql.from(table)} WHERE ${tests.join(" OR ")})`;
    });
    const sets = this.tables
      .filter((table) => this.graph.edgesTo(table).length > 0)
      .flatMap((table) => [this.defineSet(sql, table, "all"), this.defineSet(sql, table, "known")]);
    return `WITH RECURSIVE ${[...seeds, ...sets].join(", ")}`;
  }

  private defineSet(sql: ImageSql, table: Table, set: RowSet): string {
    const name = this.nameOf(table, set);
    const columns = [...new Set(this.graph.edgesTo(table).flatMap(({ references }) => references))];
    const start = `SELECT ${listNames(sql, columns)} FROM ${sql.from(table)} WHERE ${this.match(sql, table, "delete", set, true)}`;
    const joins = this.stepsTo(table, "delete")
      .filter(({ edge, isKnown }) => edge.parent === table && (set === "all" || isKnown))
      .map(({ edge }) => `(${sql.referrers(edge, "c.").join()}) = (${listNames(sql, edge.references, `${name}.`)})`);
    if (joins.length === 0) return `${name} AS (${start})`;
    return `${name} AS (${start} UNION SELECT ${listNames(sql, columns, "c.")} FROM ${sql.from(table)} AS c JOIN ${name} ON ${joins.join(" OR ")})`;
  }

  private nameOf(table: Table, set: RowSet | "seed"): string {
    return `regraft_${set}_${this.tables.indexOf(table)}`;
  }
}

function listNames(sql: ImageSql, columns: readonly Column[], prefix = ""): string {
  return columns.map((column) => prefix + sql.name(column)).join();
}
