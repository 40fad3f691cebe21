import type { RowChange } from "../../merge/change.js";
import { type Statement, plan } from "../../merge/plan/plan.js";
import { writes } from "../../merge/tuples.js";
import type { Field, Model } from "../../schema/model.js";
import { pick } from "../../schema/row-key.js";
import { addTo } from "../../util/add-to.js";
import type { Progress } from "../../util/progress.js";
import type { Values } from "../../column-types/value.js";
import { classifyError } from "../prisma-internals/driver-errors.js";
import type { Connection } from "../query/connection.js";
import type { Reader } from "../read/reader.js";
import { withSavepoint } from "../query/savepoint.js";
import { advanceCounters } from "./counters.js";
import { LiveRows } from "./live-rows.js";
import { type Parked, type ParkingContext, park } from "./parking.js";
import { ConstraintError } from "./errors.js";
import { Writer } from "./writer.js";
import { chunks } from "../../util/chunks.js";
import { effectOf } from "../read/delete-impact.js";
import { type Mismatch, type PastImages, Restorer } from "./restorer.js";
import type { TableGraph } from "../catalog/table-graph.js";
import { isRefusal } from "../client/database-error.js";
import { holdsForeignKey } from "../../schema/foreign-keys.js";

/** How many times to replan, breaking a cycle at another row, before the save fails. */
const maxReplans = 25;
const batchSize = 1000;

/**
 * Plans the changes and writes them. A cycle of unique values is broken by parking one row on a temporary value. Only
 * the database can tell which row can be parked, so a failure leads to a new plan.
 */
export async function applyChanges(
  connection: Connection,
  reader: Reader,
  changes: readonly RowChange[],
  progress?: Progress,
  past?: { readonly graph: TableGraph; readonly images: PastImages },
): Promise<{ live: LiveRows; mismatches: readonly Mismatch[] }> {
  const unparkable = new Set<RowChange>();
  for (;;) {
    const statements = plan(changes, unparkable);
    const live = new LiveRows(changes);
    const context = { connection, reader, live, writer: new Writer(connection, reader, live) };
    const restorer = past && new Restorer(connection, past.graph, live, past.images, changes);
    const run = (): Promise<Mismatch[]> => new Applier(context, statements, progress, restorer).run();
    try {
      const mismatches = await (statements.some(({ kind }) => kind === "park")
        ? withSavepoint(connection, run)
        : run());
      return { live, mismatches };
    } catch (error) {
      const row = error instanceof ConstraintError && error.reason === "noOrder" ? error.row : undefined;
      if (!row || unparkable.has(row) || unparkable.size === maxReplans) throw error;
      unparkable.add(row);
    }
  }
}

/** Runs the statements of a plan, in order. */
class Applier {
  private readonly parked = new Map<RowChange, Parked[]>();
  private readonly deferred = new Map<RowChange, Values>();
  private readonly deleted = new Map<Model, RowChange[]>();
  private readonly unlinked = new Set<Model>();
  private readonly total: number;
  private done = 0;

  constructor(
    private readonly context: ParkingContext,
    private readonly statements: readonly Statement[],
    private readonly progress?: Progress,
    private readonly restorer?: Restorer,
  ) {
    this.total = statements.reduce((sum, each) => sum + ("rows" in each ? each.rows.length : 0), 0);
  }

  async run(): Promise<Mismatch[]> {
    const { restorer } = this;
    await restorer?.noteUpdateTimes();
    for (const [index, statement] of this.statements.entries()) {
      // Restored rows are gathered, so that each can wait for the rows that it refers to.
      if (statement.kind !== "insert" && statement.kind !== "defer") await this.restore(false);
      if (statement.kind === "park" || statement.kind === "detach") {
        await this.attributeErrorsTo(statement.row, () => this.parkOrDetach(statement, index));
      } else if ("row" in statement) {
        await this.attributeErrorsTo(statement.row, () => this.deferOrSettle(statement));
      } else if (statement.kind === "delete") {
        await this.attributeErrorsTo(statement.rows[0], () => this.delete(statement.rows));
      } else {
        if (statement.kind === "unlink") {
          await this.unlinkDeleted(statement.rows.filter((row) => row.kind === "delete"));
        }
        for (const rows of chunks(statement.rows, batchSize)) {
          await this.attributeErrorsTo(undefined, () => this.writeAll(statement.kind, rows));
          await this.progress?.("writing", (this.done += rows.length), this.total);
        }
      }
    }
    await this.restore(true);
    return (await restorer?.check()) ?? [];
  }

  private async restore(isLast: boolean): Promise<void> {
    const { restorer } = this;
    await this.attributeErrorsTo(undefined, async () => restorer?.insertReady(isLast));
    for (const row of isLast ? (restorer?.waiting ?? []) : []) {
      await this.attributeErrorsTo(row, () => restorer!.insertNow(row));
    }
  }

  private async writeAll(kind: Statement["kind"], rows: readonly RowChange[]): Promise<void> {
    const { writer, connection } = this.context;
    const { model } = rows[0]!.node;
    // Set omitted nullable fields to NULL explicitly, so that new rows have the same fields and can be batched.
    const nulls = pick(kind === "insert" ? model.fields.filter(isNullUnlessSet) : [], {});
    const withValues = (row: RowChange): readonly [RowChange, Values] => [row, { ...nulls, ...this.valuesFor(row) }];
    let pending = rows.map(withValues);
    if (kind === "insert") {
      await advanceCounters(
        connection,
        model,
        pending.map(([, values]) => values),
      );
    }
    const { restorer } = this;
    if (restorer && kind === "insert") {
      const rest = rows.filter((row) => !restorer.accept(row, this.deferred.get(row)));
      if (rest.length > 0) await this.restore(false);
      // Restoring may have given these rows' parents their keys.
      pending = rest.map(withValues);
    }
    for (const group of groupByFields(pending, kind === "insert")) {
      const plain = !group.some(([row]) => this.parked.has(row));
      const mayReuseIds = connection.dialect.provider === "sqlite" && this.deleted.has(model);
      const batched = kind === "update" ? plain : kind === "insert" && !mayReuseIds;
      if (batched && (await writer.tryWriteBatch(kind as "insert" | "update", group))) continue;
      for (const [row] of group) await this.attributeErrorsTo(row, () => this.write(kind, row));
    }
  }

  private async write(kind: Statement["kind"], row: RowChange): Promise<void> {
    const { writer } = this.context;
    if (kind === "insert") return writer.insert(row, this.valuesFor(row)).then(() => this.avoidReusedId(row));
    if (kind === "update") return this.update(row);
    for (const { link, added, removed } of row.links) {
      if (kind === "link" && added.length > 0) await writer.link(row, link, added);
      if (kind === "unlink" && removed.length > 0) await writer.unlink(row, link, removed);
    }
  }

  private valuesFor(row: RowChange): Values {
    return { ...this.context.live.resolve(row), ...this.deferred.get(row) };
  }

  private async deferOrSettle({ kind, row, fields }: Statement & { kind: "defer" | "settle" }): Promise<void> {
    const { writer, live } = this.context;
    if (kind === "defer") this.deferred.set(row, { ...this.deferred.get(row), ...pick(fields, {}) });
    else if (!(await writer.update(row, pick(fields, live.resolve(row))))) {
      throw new ConstraintError("unaddressable", row);
    }
  }

  private async update(row: RowChange): Promise<void> {
    const { writer, live } = this.context;
    const parked = this.parked.get(row) ?? [];
    const restored = parked.toReversed().map((each) => (each.kind === "spare" ? each.restore : {}));
    const values = Object.assign({}, ...restored, this.valuesFor(row)) as Values;
    if (parked.some(({ kind }) => kind === "deleted")) {
      const updatedAtFields = row.node.model.fields
        .filter(({ isUpdatedAt, onUpdate }) => isUpdatedAt || onUpdate)
        .map((field) => field.name);
      const stored = Object.entries(live.of(row)).filter(([name]) => !updatedAtFields.includes(name));
      return writer.insert(row, { ...Object.fromEntries(stored), ...values });
    }
    // An undo may have nothing to write but values that only the row's image holds.
    if (row.image && Object.keys(values).length === 0) return;
    if (!(await writer.update(row, values))) throw new ConstraintError("unaddressable", row);
  }

  private async delete(rows: readonly RowChange[]): Promise<void> {
    const [first] = rows;
    if (!first) return;
    const { model } = first.node;
    const count = await this.context.writer.delete(model, rows);
    for (const row of rows) addTo(this.deleted, model, row);
    // Fewer rows may be deleted than expected only if an earlier delete in this save cascaded to them, or
    // removed them as links.
    const cascaded = model.relations.some(
      (relation) => holdsForeignKey(relation) && effectOf(relation) === "delete" && this.deleted.has(relation.target),
    );
    const unlinked = model.isGuessedJoin && model.relations.some(({ target }) => this.unlinked.has(target));
    if (count > rows.length || (count < rows.length && !cascaded && !unlinked)) {
      throw new ConstraintError("unaddressable", first);
    }
  }

  /**
   * Moves a new row off the id of a row that this save deleted. Without AUTOINCREMENT, SQLite reuses the highest id
   * once its row is gone, and a form still open on the deleted row would then save its edits into the new one.
   */
  private async avoidReusedId(row: RowChange): Promise<void> {
    const { model } = row.node;
    const [field, second] = model.key;
    if (
      this.context.connection.dialect.provider !== "sqlite" ||
      !field?.type.isInteger ||
      second ||
      writes(row, [field])
    ) {
      return;
    }
    const idOf = (each: RowChange): bigint => BigInt(field.codec.show(this.context.live.of(each)[field.name] ?? null));
    const highest = this.deleted.get(model)?.reduce((max, each) => (idOf(each) > max ? idOf(each) : max), 0n) ?? 0n;
    if (field.default?.kind !== "identity" || idOf(row) > highest) return;
    await this.context.writer.update(row, { [field.name]: field.type.fromBigInt(highest + 1n) });
  }

  private async unlinkDeleted(rows: readonly RowChange[]): Promise<void> {
    const [first] = rows;
    if (!first) return;
    this.unlinked.add(first.node.model);
    await this.attributeErrorsTo(first, () => this.context.writer.unlinkAll(first.node.model, rows));
  }

  private async parkOrDetach(
    { kind, row, fields }: Statement & { kind: "park" | "detach" },
    index: number,
  ): Promise<void> {
    const earlier = this.parked.get(row) ?? [];
    if (earlier.some((each) => each.kind === "deleted")) return;
    if (kind === "park") {
      this.parked.set(row, [...earlier, await park(this.context, row, fields, this.writtenUntil(row, index))]);
      return;
    }
    const current = this.context.live.of(row);
    await this.context.writer.update(row, Object.fromEntries(fields.map((field) => [field.name, null])));
    const restore = Object.fromEntries(fields.map((field) => [field.name, current[field.name] ?? null]));
    this.parked.set(row, [...earlier, { kind: "spare", restore }]);
  }

  /** The rows that are written between the statement at index `from` and the one that writes `row`. */
  private writtenUntil(row: RowChange, from: number): RowChange[] {
    const found: RowChange[] = [];
    for (const statement of this.statements.slice(from)) {
      for (const other of "rows" in statement ? statement.rows : []) {
        if (other === row) return found;
        if (other.kind !== "delete") found.push(other);
      }
    }
    return found;
  }

  private async attributeErrorsTo(row: RowChange | undefined, statement: () => Promise<void>): Promise<void> {
    try {
      await statement();
    } catch (error) {
      const databaseError = classifyError(error, this.context.connection.dialect);
      if (!databaseError || !isRefusal(databaseError.kind)) throw error;
      throw new ConstraintError(databaseError.kind, row, databaseError.message);
    }
  }
}

/** Groups the rows that set the same fields. Inserts keep their order, because auto-increment keys will reflect it. */
function groupByFields<Pair extends readonly [RowChange, Values]>(rows: readonly Pair[], inOrder: boolean): Pair[][] {
  const groups = new Map<string, Pair[]>();
  let [run, previous] = [0, ""];
  for (const pair of rows) {
    const names = Object.keys(pair[1]).sort().join();
    if (inOrder && names !== previous) run++;
    previous = names;
    addTo(groups, `${run} ${names}`, pair);
  }
  return [...groups.values()];
}

function isNullUnlessSet({ optional, default: fallback, generated, isUpdatedAt, nullByDefault }: Field): boolean {
  return optional && !fallback && !generated && !isUpdatedAt && !!nullByDefault;
}
