import type { Values } from "../../column-types/value.js";
import type { RowChange } from "../../merge/change.js";
import type { Field } from "../../schema/model.js";
import type { RowImage } from "../../schema/row-image.js";
import { chunks } from "../../util/chunks.js";
import { groupBy } from "../../util/group-by.js";
import { type Column, findColumn, hasDefault } from "../catalog/catalog.js";
import type { Edge, TableGraph } from "../catalog/table-graph.js";
import { toExact } from "../images/exact-text.js";
import { keyColumnsOf } from "../images/image-sql.js";
import type { Connection } from "../query/connection.js";
import { tryInSavepoint } from "./attempt.js";
import { prismaDefaults } from "./automatic-values.js";
import { type Mismatch, checkRows, resetReferences } from "./check-restored.js";
import type { LiveRows } from "./live-rows.js";
import { ParentIndex, type RestoredRow, findOverrides } from "./restored-rows.js";
import { inRestoringMode } from "./strict-mode.js";
import { maxParameters } from "../query/where.js";
import {
  insertPlanned,
  type PlannedValues,
  readUpdateTimes,
  removeTriggerRows,
  writeRandomSecret,
} from "./restoring-statements.js";

export type { Mismatch };

/** The images of a history entry. */
export interface PastImages {
  readonly all: readonly RowImage[];
  /** Those that have no record in the entry, so that no change restores them. */
  readonly unrecorded: ReadonlySet<RowImage>;
}

/** Puts deleted rows back from their images, in an order that the foreign keys allow, and then checks them. */
export class Restorer {
  private readonly rows: RestoredRow[];
  private readonly byChange = new Map<RowChange | undefined, RestoredRow>();
  private readonly parents: ParentIndex;
  private readonly deferred = new Map<RowChange, Values | undefined>();
  /** The rows that were inserted without some of their references. */
  private readonly incomplete = new Set<RestoredRow>();
  private mayHaveReadyRows = true;

  constructor(
    private readonly connection: Connection,
    private readonly graph: TableGraph,
    private readonly live: LiveRows,
    private readonly images: PastImages,
    changes: readonly RowChange[],
  ) {
    const changeOf = new Map(changes.map((change) => [change.image?.row, change]));
    this.rows = images.all.flatMap((image): RestoredRow[] => {
      const [table, change] = [graph.find(image.table), changeOf.get(image)];
      const state = change
        ? "unseen"
        : images.unrecorded.has(image) && image.fate === "deleted"
          ? "waiting"
          : "skipped";
      return table ? [{ image, table, change, state, wanted: new Map(image.values) }] : [];
    });
    for (const row of this.rows) this.byChange.set(row.change, row);
    this.parents = new ParentIndex(graph, this.rows);
  }

  /** The changes that were accepted and could not be inserted. */
  get waiting(): RowChange[] {
    return this.rows.flatMap(({ state, change }) => (state === "waiting" && change) || []);
  }

  /** A cascade leaves MySQL's ON UPDATE columns as they are, so giving a row its reference back must leave them too. */
  async noteUpdateTimes(): Promise<void> {
    const cleared = this.rows.filter(({ image, change }) => image.fate === "cleared" && change?.kind === "update");
    await readUpdateTimes(this.connection, cleared);
  }

  /** Takes over the insert of a row, if its image can be used. A client's extensions see the insert where they can. */
  accept(change: RowChange, deferred: Values | undefined): boolean {
    const row = this.byChange.get(change);
    this.mayHaveReadyRows = true;
    if (!row || !change.image?.keepsKey) return false;
    const { model } = change.node;
    const needsImage =
      row.table !== this.graph.tableOf(model) ||
      model.key.some(({ generated }) => generated) ||
      row.table.columns.some(
        (column) =>
          !column.nullable &&
          !hasDefault(column) &&
          !model.fields.some(
            (field) =>
              field.column === column.name &&
              (change.set[field.name] != null || change.joins.some(({ relation }) => relation.fields.includes(field))),
          ),
      );
    if (this.connection.extended && !needsImage) return false;
    this.deferred.set(change, deferred);
    row.state = "waiting";
    return true;
  }

  /**
   * Inserts the rows whose parents are back. Where rows wait for each other, it inserts one without its optional
   * references, which `check` sets later. Until `isLast`, it does that only for the rows that the next statement may need.
   */
  async insertReady(isLast: boolean): Promise<void> {
    if (!this.mayHaveReadyRows && !isLast) return;
    this.mayHaveReadyRows = false;
    this.noteOtherInserts();
    const canBeFound = ({ table, wanted }: RestoredRow): boolean => keyColumnsOf(table, wanted).length > 0;
    for (let isStuck = false; ;) {
      const waiting = this.rows.filter((row) => row.state === "waiting" && !this.skipIfOrphaned(row));
      const expectsMore = (): boolean =>
        this.rows.some(({ state, change }) => state === "unseen" && change?.kind === "insert");
      if (waiting.length === 0 || (isStuck && !isLast && !waiting.some(({ change }) => change) && expectsMore())) {
        return;
      }
      const ready = waiting.filter((row) =>
        isStuck ? row.change || canBeFound(row) : this.findAwaited(row).length === 0,
      );
      let count = 0;
      for (const group of groupBy(ready, ({ table }) => table).values()) {
        count += await this.insertAll(group, isStuck);
        if (isStuck && count > 0) break;
      }
      if (count === 0 && isStuck) return;
      isStuck = count === 0;
    }
  }

  /** Inserts a row outside a savepoint, so that the database's error is thrown. */
  async insertNow(change: RowChange): Promise<void> {
    await this.insert([this.byChange.get(change)!], false);
    this.wrote(this.byChange.get(change)!);
  }

  /** Sets right what triggers changed in the restored rows, and returns what still differs. */
  async check(): Promise<Mismatch[]> {
    this.noteOtherInserts();
    const lost = this.images.all.filter((image) => this.images.unrecorded.has(image) && !this.graph.find(image.table));
    const missing = this.rows.filter(({ state }) => state === "waiting").map(({ image }) => image);
    const cleared = this.rows.flatMap((row) => this.findUnrecordedClear(row) ?? []);
    for (const row of this.rows.filter(({ change }) => change?.kind === "update")) this.prepareUpdated(row);
    const written = this.rows.filter(({ state }) => state === "written");
    for (const row of this.incomplete) this.followParents(row);
    const found = await inRestoringMode(this.connection, async () => [
      ...(await resetReferences(
        this.connection,
        this.graph,
        cleared.filter((row) => this.followParents(row)),
      )),
      ...(await checkRows(this.connection, this.graph, this.live, written)),
    ]);
    const withheld = written.flatMap(({ image }) =>
      image.withheld.map((column) => ({ table: this.graph.nameOf(image.table), column })),
    );
    return [...[...lost, ...missing].map(({ table }) => ({ table: this.graph.nameOf(table) })), ...withheld, ...found];
  }

  /** The row with only those of its cleared columns that its record does not hold, if there are any. */
  private findUnrecordedClear(row: RestoredRow): RestoredRow | undefined {
    const { image, change, table } = row;
    if (image.fate !== "cleared") return undefined;
    if (!change) return this.images.unrecorded.has(image) ? row : undefined;
    const recorded = change.node.model.fields
      .filter(({ name }) => Object.hasOwn(change.image!.past, name))
      .map(({ column }) => findColumn(this.graph.catalog, table, column)?.name);
    const changed = image.changed.filter((name) => !recorded.includes(name));
    return changed.length > 0 ? { ...row, wanted: new Map(row.wanted), image: { ...image, changed } } : undefined;
  }

  /** Takes note of the rows that were inserted through their models, and of the keys that they got. */
  private noteOtherInserts(): void {
    for (const row of this.rows) {
      const { change, state } = row;
      if (state !== "unseen" || change?.kind !== "insert" || this.live.of(change) === change.before) continue;
      this.dropOverrides(row, this.live.resolve(change));
      this.takeKey(row, change);
      row.state = "written";
    }
  }

  /** An updated row is checked only in the columns that the undo gave their old values. */
  private prepareUpdated(row: RestoredRow): void {
    const { change, image, wanted } = row as Required<RestoredRow>;
    const values = this.live.resolve(change);
    const overrides = findOverrides(this.graph, row, change, values);
    const isReverted = (name: string): boolean => {
      const field = change.node.model.fields.find(
        ({ column }) => findColumn(this.graph.catalog, row.table, column)?.name === name,
      );
      return (
        !!field &&
        ![...overrides.values()].includes(field) &&
        (Object.hasOwn(values, field.name) || change.image!.unwritable.includes(field))
      );
    };
    for (const name of wanted.keys()) if (!image.changed.includes(name) || !isReverted(name)) wanted.delete(name);
    for (const [name, text] of row.updateTimes ?? []) wanted.set(name, text);
    if (wanted.size > 0) row.state = "written";
  }

  private takeKey(row: RestoredRow, change: RowChange): void {
    for (const field of change.image!.keepsKey ? [] : change.node.model.key) {
      const [value, column] = [
        this.live.of(change)[field.name],
        findColumn(this.graph.catalog, row.table, field.column),
      ];
      if (column && (typeof value === "number" || typeof value === "bigint")) {
        row.wanted.set(column.name, toExact(this.graph.catalog.provider, value));
      }
    }
  }

  private dropOverrides(row: RestoredRow, values: Values): Map<Column, Field> {
    const overrides = findOverrides(this.graph, row, row.change!, values);
    for (const { name } of overrides.keys()) row.wanted.delete(name);
    return overrides;
  }

  private skipIfOrphaned(row: RestoredRow): boolean {
    if (!row.change && this.parents.of(row).some(({ parent }) => parent.state === "skipped")) row.state = "skipped";
    return row.state === "skipped";
  }

  /** Points a row at the new keys of its parents. False if one of them is not back. */
  private followParents(row: RestoredRow): boolean {
    const parents = this.parents.of(row);
    for (const { edge, parent } of parents.filter((each) => each.parent.change?.image?.keepsKey === false)) {
      for (const [at, { name }] of edge.columns.entries()) {
        row.wanted.set(name, parent.wanted.get(edge.references[at]!.name) ?? null);
      }
    }
    return parents.every(({ parent }) => parent.state === "written");
  }

  /** The columns through which a row refers to one that is not back yet. */
  private findAwaited(row: RestoredRow): Column[] {
    return this.parents
      .of(row)
      .flatMap(({ edge, parent }) => (parent.state === "waiting" || parent.state === "unseen" ? edge.columns : []));
  }

  /** Returns how many of the rows were inserted. To break a cycle, one is inserted without its optional references. */
  private async insertAll(rows: readonly RestoredRow[], breaksCycle: boolean): Promise<number> {
    const attempt = async (some: readonly RestoredRow[]): Promise<number> => {
      if (!(await tryInSavepoint(this.connection, () => this.insert(some, breaksCycle)))) return 0;
      for (const row of some) this.wrote(row);
      await removeTriggerRows(this.connection, this.graph, some, (edge) => this.hasRestoredReferrers(edge, some));
      return some.length;
    };
    let count = 0;
    const size = breaksCycle ? 1 : Math.max(1, Math.floor(maxParameters / rows[0]!.table.columns.length));
    for (const some of chunks(rows, size)) {
      const together = await attempt(some);
      count += together;
      for (const row of together === 0 && some.length > 1 ? some : []) count += await attempt([row]);
      if (breaksCycle && count > 0) break;
    }
    return count;
  }

  private async insert(rows: readonly RestoredRow[], breaksCycle: boolean): Promise<boolean> {
    await insertPlanned(
      this.connection,
      rows[0]!.table,
      rows.map((row) => this.planValues(row, breaksCycle)),
    );
    return true;
  }

  /** Without an enforced order, rows that refer to the ones just inserted may be back already. */
  private hasRestoredReferrers({ child, parent }: Edge, inserted: readonly RestoredRow[]): boolean {
    return this.rows.some(
      (row) =>
        row.table === child &&
        row.state === "written" &&
        (child === parent || this.parents.of(row).some((each) => inserted.includes(each.parent))),
    );
  }

  /** How each column of a row's insert gets its value. */
  private planValues(row: RestoredRow, breaksCycle: boolean): PlannedValues {
    const { change, table, wanted, image } = row;
    const values = change ? this.valuesFor(change) : {};
    const overrides = change ? this.dropOverrides(row, values) : new Map<Column, Field>();
    if (!change) this.followParents(row);
    const awaited = breaksCycle ? this.findAwaited(row) : [];
    if (breaksCycle) this.incomplete.add(row);
    const plan: PlannedValues = new Map();
    // PostgreSQL's identity columns are the only generated ones that can be given a value.
    for (const column of table.columns.filter(({ generated, autoIncrement }) => !generated || autoIncrement)) {
      const field = overrides.get(column);
      if (awaited.includes(column) && column.nullable) plan.set(column, () => "NULL");
      else if (field) plan.set(column, (sql) => sql.value(field, values[field.name], false));
      else if (wanted.has(column.name)) plan.set(column, (sql) => sql.exact(column, wanted.get(column.name)!));
      else if (image.withheld.includes(column.name) && !column.nullable) {
        plan.set(column, (sql) => writeRandomSecret(sql, column));
      }
    }
    return plan;
  }

  private valuesFor(change: RowChange): Values {
    const { fields } = change.node.model;
    const { row, past } = change.image!;
    // A field that was added since the delete, or whose value was not kept, gets its default.
    const defaults = Object.entries(prismaDefaults(change.node.model)).filter(
      ([name]) => !Object.hasOwn(past, name) && !row.values.has(fields.find((field) => field.name === name)!.column),
    );
    const joined = change.joins.filter(({ target }) => (this.byChange.get(target)?.state ?? "written") === "written");
    return {
      ...Object.fromEntries(defaults),
      ...this.live.resolve({ ...change, joins: joined }),
      ...this.deferred.get(change),
    };
  }

  private wrote(row: RestoredRow): void {
    row.state = "written";
    if (row.change) this.live.wrote(row.change, { ...row.change.image!.past, ...this.valuesFor(row.change) });
  }
}
