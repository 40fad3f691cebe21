import { type Actor, assertMay } from "../../access/actor.js";
import type { Field, Model } from "../../schema/model.js";
import type { Values } from "../../values/value.js";
import { type Row, type Where, delegateOf } from "../client.js";
import type { Connection } from "../connection.js";
import { selectOf, valuesOfRow } from "../convert.js";
import type { Dialect } from "../dialects/dialect.js";
import { whereAnyOf } from "../where.js";

export interface Query {
  readonly where?: Where;
  readonly orderBy?: readonly object[];
  readonly take?: number;
  readonly skip?: number;
}

/** Reads as one user. Every query on the user's tables passes through here, so rights are checked in one place. */
export class Reader {
  constructor(
    private readonly connection: Connection,
    private readonly actor: Actor,
  ) {}

  get dialect(): Dialect {
    return this.connection.dialect;
  }

  /** Prisma's own rows, for a `select` that reaches into relations. */
  rows(model: Model, select: Row, query: Query): Promise<Row[]> {
    assertMay(this.actor, "view", model);
    return delegateOf(this.connection.client, model.name).findMany({ ...query, select });
  }

  async values(model: Model, fields: readonly Field[], query: Query): Promise<Values[]> {
    const rows = await this.rows(model, selectOf(fields), query);
    return rows.map((row) => valuesOfRow(fields, row));
  }

  /** The rows whose `by` fields hold any of `wanted`. */
  async matching(
    model: Model,
    by: readonly Field[],
    wanted: readonly Values[],
    fields: readonly Field[],
  ): Promise<Values[]> {
    const found: Values[][] = [];
    for (const where of whereAnyOf(by, wanted)) found.push(await this.values(model, fields, { where }));
    return found.flat();
  }

  count(model: Model, where: Where, cap?: number): Promise<number> {
    assertMay(this.actor, "view", model);
    return delegateOf(this.connection.client, model.name).count({ where, take: cap });
  }
}

export function ascending(fields: readonly Field[]): object[] {
  return fields.map((field) => ({ [field.name]: "asc" }));
}
