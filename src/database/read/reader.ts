import { type Actor, assertMay, may, system } from "../../access/actor.js";
import type { Field, Model } from "../../schema/model.js";
import { keyOf, valuesOfKeys } from "../../schema/row-key.js";
import type { Values } from "../../column-types/value.js";
import { type Row, type Where, delegateOf, isRoot } from "../client/client.js";
import type { Connection } from "../query/connection.js";
import type { Dialect } from "../dialects/dialect.js";
import { TextFilters } from "./text-filters.js";
import { buildScope, withinScope } from "../query/scope.js";
import { whereAnyOf } from "../query/where.js";
import { type ReadRow, readRows } from "./read-rows.js";
import { lacksOrder } from "../../column-types/kinds/database-text.js";

export interface Query {
  readonly where?: Where;
  readonly orderBy?: readonly object[];
  readonly take?: number;
  readonly skip?: number;
}

/** Reads as one user. Every query on the user's tables passes through here, so rights and scopes hold in one place. */
export class Reader {
  readonly texts: TextFilters;

  constructor(
    private readonly connection: Connection,
    readonly actor: Actor,
  ) {
    this.texts = new TextFilters(connection);
  }

  get dialect(): Dialect {
    return this.connection.dialect;
  }

  /** Whether statements that are sent together save round trips. */
  get readsConcurrently(): boolean {
    return this.dialect.provider !== "sqlite" && isRoot(this.connection.client);
  }

  get statistics(): Connection["statistics"] {
    return this.connection.statistics;
  }

  /** A reader without the user's restrictions, for checks that must cover the whole database. */
  get unrestricted(): Reader {
    return new Reader(this.connection, system);
  }

  /** `related` is a Prisma `select` that reaches into relations. */
  rows(model: Model, fields: readonly Field[], query: Query, related?: Row): Promise<ReadRow[]> {
    return readRows(
      this.connection,
      model,
      fields,
      { ...query, where: this.restrictWhere(model, query.where) },
      related,
    );
  }

  /** Reads the values of `fields`. Each row includes its key too. */
  async values(model: Model, fields: readonly Field[], query: Query): Promise<Values[]> {
    return (await this.rows(model, fields, query)).map(({ values }) => values);
  }

  /** Whole records, exactly as the client gives them, for the user's own code. */
  records(model: Model, where: Where, include: Row): Promise<Row[]> {
    return delegateOf(this.connection.client, model.name).findMany({
      where: this.restrictWhere(model, where),
      include,
    });
  }

  /** The rows whose `by` fields hold any of `wanted`. */
  async matching(
    model: Model,
    by: readonly Field[],
    wanted: readonly Values[],
    fields: readonly Field[],
    filter?: Where,
  ): Promise<Values[]> {
    const found: Values[][] = [];
    for (const where of whereAnyOf(by, wanted)) {
      found.push(await this.values(model, fields, { where: withinScope(filter, where) }));
    }
    return found.flat();
  }

  /** Returns those of `keys` whose rows the user may see. */
  async visibleKeys(model: Model, keys: Iterable<string>): Promise<Set<string>> {
    const wanted = may(this.actor, "view", model) ? valuesOfKeys(model.key, new Set(keys)) : [];
    return new Set((await this.matching(model, model.key, wanted, [])).map((row) => keyOf(model.key, row)));
  }

  count(model: Model, where: Where, cap?: number): Promise<number> {
    // Prisma requires an `orderBy` to use `take` on a view.
    return delegateOf(this.connection.client, model.name).count({
      where: this.restrictWhere(model, where),
      take: cap,
      orderBy: model.readOnly && cap ? ascending(orderOfRows(model)) : undefined,
    });
  }

  /** Narrows a filter to the rows that the user may see. */
  restrictWhere(model: Model, where: Where | undefined): Where {
    assertMay(this.actor, "view", model);
    return withinScope(buildScope(this.actor, model), where);
  }
}

export function ascending(fields: readonly Field[]): object[] {
  return fields.map((field) => ({ [field.name]: "asc" }));
}

/** The fields that give rows a stable order: the key or, without one, up to eight sortable columns. */
export function orderOfRows({ key, fields }: Model): readonly Field[] {
  if (key.length > 0) return key;
  const sortable = fields.filter((field) => field.type.isSortable && !field.secret && !field.hidden).slice(0, 8);
  // Prisma reads a page of a view only in some order, even one that means nothing to people.
  return sortable.length > 0 ? sortable : fields.filter(({ type }) => !lacksOrder(type.sqlType ?? "")).slice(0, 1);
}
