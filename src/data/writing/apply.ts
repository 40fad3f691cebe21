import type { RowChange } from "../../graph/change.js";
import type { Statement } from "../../graph/plan.js";
import type { Values } from "../../values/value.js";
import { failureOf } from "../failure.js";
import { type Parked, type Tools, park } from "./parking.js";
import { Refusal } from "./refusal.js";

/** Runs the statements of a plan, in order. */
export class Applier {
  private readonly parked = new Map<RowChange, Parked[]>();

  constructor(
    private readonly tools: Tools,
    private readonly statements: readonly Statement[],
  ) {}

  async run(): Promise<void> {
    for (const [index, statement] of this.statements.entries()) {
      if (statement.kind === "park" || statement.kind === "detach") {
        await this.blaming(statement.row, () => this.setAside(statement, index));
      } else if (statement.kind === "delete") {
        await this.blaming(statement.rows[0], () => this.delete(statement.rows));
      } else {
        if (statement.kind === "unlink")
          await this.unlinkDeleted(statement.rows.filter((row) => row.kind === "delete"));
        for (const row of statement.rows) await this.blaming(row, () => this.write(statement.kind, row));
      }
    }
  }

  private async write(kind: Statement["kind"], row: RowChange): Promise<void> {
    const { writer, live } = this.tools;
    if (kind === "insert") return writer.insert(row, live.resolve(row));
    if (kind === "update") return this.update(row);
    for (const { link, added, removed } of row.links) {
      if (kind === "link" && added.length > 0) await writer.link(row, link, added);
      if (kind === "unlink" && removed.length > 0) await writer.unlink(row, link, removed);
    }
  }

  private async update(row: RowChange): Promise<void> {
    const { writer, live } = this.tools;
    const parked = this.parked.get(row) ?? [];
    const restored = parked.toReversed().map((each) => (each.kind === "spare" ? each.restore : {}));
    const values = Object.assign({}, ...restored, live.resolve(row)) as Values;
    if (parked.some(({ kind }) => kind === "deleted")) {
      const stamped = row.node.model.fields.filter((field) => field.isUpdatedAt).map((field) => field.name);
      const stored = Object.entries(live.of(row)).filter(([name]) => !stamped.includes(name));
      return writer.insert(row, { ...Object.fromEntries(stored), ...values });
    }
    if (!(await writer.update(row, values))) throw new Refusal("unaddressable", row);
  }

  private async delete(rows: readonly RowChange[]): Promise<void> {
    const [first] = rows;
    if (!first) return;
    const deleted = await this.tools.writer.delete(first.node.model, rows);
    // Rows can go early only by a cascade, from a row that they refer to and that was deleted before them.
    const cascaded = first.node.model.relations.some(({ onDelete }) => onDelete === "Cascade");
    if (deleted < rows.length && !cascaded) throw new Refusal("unaddressable", first);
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
      const failure = failureOf(error, this.tools.connection.dialect);
      if (!failure || failure.kind === "contention" || failure.kind === "connection") throw error;
      throw new Refusal(failure.kind, row, failure.message);
    }
  }
}
