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
const cap = 10_000;
const secondsToCount = 1;
const lifetime = 60_000;

/** Counts rows at a cost that does not grow with the table. That a table is large is remembered for a minute. */
export class RowCounter {
  private readonly large = new Map<string, { readonly tally: RowCount; readonly until: number }>();

  constructor(private readonly connection: Connection) {}

  /** Undefined if the database needs too long. */
  async of(actor: Actor, model: Model, filter: Filter): Promise<RowCount | undefined> {
    const whole = !isNarrowing(filter) && this.seesWhole(actor, model);
    const known = whole ? this.known(model) : undefined;
    if (known && known.count >= cap) return known;
    const countIn = async (connection: Connection): Promise<number> => {
      const reader = new Reader(connection, actor);
      return reader.count(model, await buildWhere(reader, model, filter), cap + 1);
    };
    const count = await (whole ? countIn(this.connection) : withTimeLimit(this.connection, secondsToCount, countIn));
    if (count === undefined || count <= cap) return count === undefined ? undefined : { kind: "exact", count };
    const estimate = whole ? await this.estimate(model) : 0;
    const tally: RowCount = estimate > cap ? { kind: "about", count: estimate } : { kind: "over", count: cap };
    this.note(actor, model, whole ? tally : undefined);
    return tally;
  }

  isKnownOver(actor: Actor, model: Model, count: number): boolean {
    return this.seesWhole(actor, model) && (this.known(model)?.count ?? 0) >= count;
  }

  note(actor: Actor, model: Model, tally: RowCount | undefined): void {
    if (tally && this.seesWhole(actor, model)) this.large.set(model.name, { tally, until: Date.now() + lifetime });
  }

  private known({ name }: Model): RowCount | undefined {
    const { tally, until = 0 } = this.large.get(name) ?? {};
    return Date.now() < until ? tally : undefined;
  }

  /** An extension of the host's client may hide rows too. */
  private seesWhole(actor: Actor, model: Model): boolean {
    return seesAllRows(actor, model) && !model.softDelete && !model.readOnly && !this.connection.extended;
  }

  private estimate(model: Model): Promise<number> {
    const { client, dialect, namespace } = this.connection;
    return dialect.estimateRows(rawQueryOn(client), model.table, model.namespace ?? namespace);
  }
}
