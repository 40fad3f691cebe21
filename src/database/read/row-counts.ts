import { type Actor, seesAllRows } from "../../access/actor.js";
import type { Model } from "../../schema/model.js";
import type { Connection } from "../query/connection.js";
import { rawQueryOn } from "../client/raw-query.js";
import { type Filter, isNarrowing, buildWhere } from "./filter.js";
import { Reader } from "./reader.js";
import { withTimeLimit } from "./time-limit.js";

/** A number of rows. `over` says only that there are more than `count`. */
export interface RowCount {
  readonly kind: "exact" | "about" | "over";
  readonly count: number;
}

/** Counting stops here, so that no page reads a huge table to its end. */
const maxCount = 10_000;
const countTimeoutSeconds = 1;
const cacheTtlMs = 60_000;

/** Counts rows at a cost that does not grow with the table. The count of a large table is cached for a minute. */
export class RowCounter {
  private readonly largeTables = new Map<string, { readonly rowCount: RowCount; readonly until: number }>();

  constructor(private readonly connection: Connection) {}

  /** Counts the rows that match. Returns undefined if the count times out. */
  async of(actor: Actor, model: Model, filter: Filter): Promise<RowCount | undefined> {
    const isWholeTable = !isNarrowing(filter) && this.seesWholeTable(actor, model);
    const cached = isWholeTable ? this.cached(model) : undefined;
    if (cached && cached.count >= maxCount) return cached;
    const countIn = async (connection: Connection): Promise<number> => {
      const reader = new Reader(connection, actor);
      return reader.count(model, await buildWhere(reader, model, filter), maxCount + 1);
    };
    const count = await (isWholeTable
      ? countIn(this.connection)
      : withTimeLimit(this.connection, countTimeoutSeconds, countIn));
    if (count === undefined) return undefined;
    if (count <= maxCount) return { kind: "exact", count };
    const estimate = isWholeTable ? await this.estimate(model) : 0;
    const rowCount: RowCount =
      estimate > maxCount ? { kind: "about", count: estimate } : { kind: "over", count: maxCount };
    if (isWholeTable) this.note(actor, model, rowCount);
    return rowCount;
  }

  isKnownOver(actor: Actor, model: Model, count: number): boolean {
    return this.seesWholeTable(actor, model) && (this.cached(model)?.count ?? 0) >= count;
  }

  note(actor: Actor, model: Model, rowCount: RowCount): void {
    if (this.seesWholeTable(actor, model)) {
      this.largeTables.set(model.name, { rowCount, until: Date.now() + cacheTtlMs });
    }
  }

  private cached({ name }: Model): RowCount | undefined {
    const { rowCount, until = 0 } = this.largeTables.get(name) ?? {};
    return Date.now() < until ? rowCount : undefined;
  }

  /** Whether the user sees every row of the table. An extension of the host's client may hide rows too. */
  private seesWholeTable(actor: Actor, model: Model): boolean {
    return seesAllRows(actor, model) && !model.softDelete && !model.readOnly && !this.connection.extended;
  }

  private estimate(model: Model): Promise<number> {
    const { client, dialect, namespace } = this.connection;
    return dialect.estimateRows(rawQueryOn(client), model.table, model.namespace ?? namespace);
  }
}
