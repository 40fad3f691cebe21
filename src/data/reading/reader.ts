import { type Actor, assertMay } from "../../access/actor.js";
import type { Field, Model } from "../../schema/model.js";
import type { Values } from "../../values/value.js";
import { type Row, type Where, delegateOf } from "../client.js";
import type { Connection } from "../connection.js";

import type { Dialect } from "../dialects/dialect.js";
import { whereAnyOf } from "../where.js";
import { type ReadRow, readRows } from "./read-rows.js";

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

  /** `related` is a Prisma `select` that reaches into relations. */
  rows(model: Model, fields: readonly Field[], query: Query, related?: Row): Promise<ReadRow[]> {
    assertMay(this.actor, "view", model);
    return readRows(this.connection, model, fields, query, related);
  }

  /** Each row holds its key too. */
  async values(model: Model, fields: readonly Field[], query: Query): Promise<Values[]> {
    return (await this.rows(model, fields, query)).map(({ values }) => values);
  }

  /** Whole records, exactly as the client gives them, for the user's own code. */
  records(model: Model, where: Where, include: Row): Promise<Row[]> {
    assertMay(this.actor, "view", model);
    return delegateOf(this.connection.client, model.name).findMany({ where, include });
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
    // Prisma cannot take a few rows of a view without being told their order.
    return delegateOf(this.connection.client, model.name).count({
      where,
      take: cap,
      orderBy: model.readOnly && cap ? ascending(orderOfRows(model)) : undefined,
    });
  }
}

export function ascending(fields: readonly Field[]): object[] {
  return fields.map((field) => ({ [field.name]: "asc" }));
}

/** The key; or, for rows without one, as many columns as it takes to give them a steady order. */
export function orderOfRows({ key, fields }: Model): readonly Field[] {
  const sortable = ({ type }: Field): boolean =>
    !["json", "list", "bytes"].includes(type.kind) && !(type.kind === "text" && type.format === "xml");
  return key.length > 0 ? key : fields.filter(sortable).slice(0, 8);
}
