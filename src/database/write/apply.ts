import type { RowChange } from "../../merge/change.js";
import { type Statement, plan } from "../../merge/plan/plan.js";
import { writes } from "../../merge/tuples.js";
import type { Field, Model } from "../../schema/model.js";
import { pick } from "../../schema/row-key.js";
import { addTo } from "../../util/add-to.js";
import type { Progress } from "../../util/progress.js";
import type { Values } from "../../column-types/value.js";
import type { Connection } from "../query/connection.js";
import { classifyError } from "../client/database-error.js";
import type { Reader } from "../read/reader.js";
import { withSavepoint } from "./savepoint.js";
import { chunks } from "../query/where.js";
import { advanceCounters } from "./counters.js";
import { LiveRows } from "./live-rows.js";
import { type Parked, type ParkingContext, park } from "./parking.js";
import { ConstraintError } from "./errors.js";
import { Writer } from "./writer.js";

/** How often a cycle may be broken at another row before the save is given up. */
const mostPlans = 25;
const batch = 1000;

/** Plans the changes and writes them. Only the database can tell which row of a cycle has somewhere to park. */
export async function applyChanges(
  connection: Connection,
  reader: Reader,
  changes: readonly RowChange[],
  progress?: Progress,
): Promise<LiveRows> {
  const stuck = new Set<RowChange>();
  for (;;) {
    const statements = plan(changes, stuck);
    const live = new LiveRows(changes);
    const tools = { connection, reader, live, writer: new Writer(connection, reader, live) };
    const run = (): Promise<void> => new Applier(tools, statements, progress).run();
    try {
      await (statements.some(({ kind }) => kind === "park") ? withSavepoint(connection, run) : run());
      return live;
    } catch (error) {
      const row = error instanceof ConstraintError && error.reason === "noOrder" ? error.row : undefined;
      if (!row || stuck.has(row) || stuck.size === mostPlans) throw error;
      stuck.add(row);
    }
  }
}

/** Runs the statements of a plan, in order. */
class Applier {
  private readonly parked = new Map<RowChange, Parked[]>();
  private readonly deferred = new Map<RowChange, Values>();
  private readonly deleted = new Map<Model, RowChange[]>();
  private readonly total: number;
  private done = 0;

  constructor(
    private readonly tools: ParkingContext,
    private readonly statements: readonly Statement[],
    private readonly progress?: Progress,
  ) {
    this.total = statements.reduce((sum, each) => sum + ("rows" in each ? each.rows.length : 0), 0);
  }

  async run(): Promise<void> {
    for (const [index, statement] of this.statements.entries()) {
      if (statement.kind === "park" || statement.kind === "detach") {
        await this.blaming(statement.row, () => this.setAside(statement, index));
      } else if ("row" in statement) {
        await this.blaming(statement.row, () => this.postpone(statement));
      } else if (statement.kind === "delete") {
        await this.blaming(statement.rows[0], () => this.delete(statement.rows));
      } else {
        if (statement.kind === "unlink") {
          await this.unlinkDeleted(statement.rows.filter((row) => row.kind === "delete"));
        }
        for (const rows of chunks(statement.rows, batch)) {
          await this.blaming(undefined, () => this.writeAll(statement.kind, rows));
          await this.progress?.("writing", (this.done += rows.length), this.total);
        }
      }
    }
  }

  private async writeAll(kind: Statement["kind"], rows: readonly RowChange[]): Promise<void> {
    const { writer, connection } = this.tools;
    const { model } = rows[0]!.node;
    // With its gaps spelt out, a new row has the same fields as its neighbours.
    const gaps = pick(kind === "insert" ? model.fields.filter(isNullUnlessSet) : [], {});
    const all = rows.map((row) => [row, { ...gaps, ...this.valuesFor(row) }] as const);
    if (kind === "insert") {
      await advanceCounters(
        connection,
        model,
        all.map(([, values]) => values),
      );
    }
    for (const group of groupsOf(all, kind === "insert")) {
      const plain = !group.some(([row]) => this.parked.has(row));
      const mayReuseIds = connection.dialect.provider === "sqlite" && this.deleted.has(model);
      const batched = kind === "update" ? plain : kind === "insert" && !mayReuseIds;
      if (batched && (await writer.together(kind as "insert" | "update", group))) continue;
      for (const [row] of group) await this.blaming(row, () => this.write(kind, row));
    }
  }

  private async write(kind: Statement["kind"], row: RowChange): Promise<void> {
    const { writer } = this.tools;
    if (kind === "insert") return writer.insert(row, this.valuesFor(row)).then(() => this.avoidReusedId(row));
    if (kind === "update") return this.update(row);
    for (const { link, added, removed } of row.links) {
      if (kind === "link" && added.length > 0) await writer.link(row, link, added);
      if (kind === "unlink" && removed.length > 0) await writer.unlink(row, link, removed);
    }
  }

  private valuesFor(row: RowChange): Values {
    return { ...this.tools.live.resolve(row), ...this.deferred.get(row) };
  }

  private async postpone({ kind, row, fields }: Statement & { kind: "defer" | "settle" }): Promise<void> {
    const { writer, live } = this.tools;
    if (kind === "defer") this.deferred.set(row, { ...this.deferred.get(row), ...pick(fields, {}) });
    else if (!(await writer.update(row, pick(fields, live.resolve(row)))))
      throw new ConstraintError("unaddressable", row);
  }

  private async update(row: RowChange): Promise<void> {
    const { writer, live } = this.tools;
    const parked = this.parked.get(row) ?? [];
    const restored = parked.toReversed().map((each) => (each.kind === "spare" ? each.restore : {}));
    const values = Object.assign({}, ...restored, this.valuesFor(row)) as Values;
    if (parked.some(({ kind }) => kind === "deleted")) {
      const stamped = row.node.model.fields.filter((field) => field.isUpdatedAt).map((field) => field.name);
      const stored = Object.entries(live.of(row)).filter(([name]) => !stamped.includes(name));
      return writer.insert(row, { ...Object.fromEntries(stored), ...values });
    }
    if (!(await writer.update(row, values))) throw new ConstraintError("unaddressable", row);
  }

  private async delete(rows: readonly RowChange[]): Promise<void> {
    const [first] = rows;
    if (!first) return;
    const { model } = first.node;
    const count = await this.tools.writer.delete(model, rows);
    for (const row of rows) addTo(this.deleted, model, row);
    // Rows can be gone already only by a cascade from a row that this save has deleted.
    const cascaded = model.relations.some(({ onDelete, target }) => onDelete === "Cascade" && this.deleted.has(target));
    if (count > rows.length || (count < rows.length && !cascaded)) throw new ConstraintError("unaddressable", first);
  }

  /**
   * Without AUTOINCREMENT, SQLite hands the highest id out again once its row is gone. A form that is open on that
   * row would then save its edits into this one.
   */
  private async avoidReusedId(row: RowChange): Promise<void> {
    const { model } = row.node;
    const [field, second] = model.key;
    if (
      this.tools.connection.dialect.provider !== "sqlite" ||
      field?.type.kind !== "integer" ||
      second ||
      writes(row, [field])
    ) {
      return;
    }
    const idOf = (each: RowChange): bigint => BigInt(field.codec.show(this.tools.live.of(each)[field.name] ?? null));
    const highest = this.deleted.get(model)?.reduce((most, each) => (idOf(each) > most ? idOf(each) : most), 0n) ?? 0n;
    if (field.default?.kind !== "identity" || idOf(row) > highest) return;
    await this.tools.writer.update(row, { [field.name]: field.type.big ? highest + 1n : Number(highest + 1n) });
  }

  private async unlinkDeleted(rows: readonly RowChange[]): Promise<void> {
    const [first] = rows;
    if (first) await this.blaming(first, () => this.tools.writer.unlinkAll(first.node.model, rows));
  }

  private async setAside({ kind, row, fields }: Statement & { kind: "park" | "detach" }, index: number): Promise<void> {
    const earlier = this.parked.get(row) ?? [];
    if (earlier.some((each) => each.kind === "deleted")) return;
    if (kind === "park") {
      this.parked.set(row, [...earlier, await park(this.tools, row, fields, this.writtenUntil(row, index))]);
      return;
    }
    const current = this.tools.live.of(row);
    await this.tools.writer.update(row, Object.fromEntries(fields.map((field) => [field.name, null])));
    const restore = Object.fromEntries(fields.map((field) => [field.name, current[field.name] ?? null]));
    this.parked.set(row, [...earlier, { kind: "spare", restore }]);
  }

  /** The rows that are written from this statement on, until `row` itself is. */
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

  private async blaming(row: RowChange | undefined, statement: () => Promise<void>): Promise<void> {
    try {
      await statement();
    } catch (error) {
      const failure = classifyError(error, this.tools.connection.dialect);
      if (!failure) throw error;
      if (failure.kind === "contention" || failure.kind === "connection" || failure.kind === "timeout") throw error;
      throw new ConstraintError(failure.kind, row, failure.message);
    }
  }
}

/** The rows that set the same fields. New rows keep their order, which their counted keys will show. */
function groupsOf<Pair extends readonly [RowChange, Values]>(rows: readonly Pair[], inOrder: boolean): Pair[][] {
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
