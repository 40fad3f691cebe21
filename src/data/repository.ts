import { type Actor, seesAllRows, seesMember, system } from "../access/actor.js";
import type { RowChange } from "../graph/change.js";
import type { Entity } from "../graph/entity.js";
import type { AggregateNode, Field, Model, Relation } from "../schema/model.js";
import { keyOf } from "../schema/row-key.js";
import type { Value, Values } from "../values/value.js";
import type { Row } from "./client.js";
import type { Connection } from "./connection.js";
import { type Filter, whereOf } from "./reading/filter.js";
import { type Impact, impactsOf } from "./reading/impact.js";
import { type LoadOptions, loadAggregate, loadAggregates } from "./reading/load-aggregate.js";
import { type Page, type PageQuery, readPage } from "./reading/paging.js";
import { Reader, ascending } from "./reading/reader.js";
import { readRecords } from "./reading/records.js";
import { whereExactly, whereSearch } from "./reading/search.js";
import { type Sweep, sweepOf } from "./reading/sweep.js";
import { whereEqual, whereLive } from "./where.js";

/** Reads any model, for the user named in each call. It never writes. */
export class Repository {
  constructor(private readonly connection: Connection) {}

  load(actor: Actor, node: AggregateNode, key: Values, options: LoadOptions = {}): Promise<Entity | undefined> {
    return loadAggregate(this.readerFor(actor), node, key, options);
  }

  /** One for each key, and undefined where there is none. */
  loadAll(
    actor: Actor,
    node: AggregateNode,
    keys: readonly Values[],
    options: LoadOptions = {},
  ): Promise<(Entity | undefined)[]> {
    return loadAggregates(this.readerFor(actor), node, keys, options);
  }

  async page(actor: Actor, model: Model, filter: Filter, query: Omit<PageQuery, "where">): Promise<Page> {
    const { sort } = query;
    // The order would tell of names that the user may not read.
    const blind = sort?.reference && !seesAllRows(actor, sort.reference.target);
    const reader = this.readerFor(actor);
    return readPage(reader, model, {
      ...query,
      sort: blind ? { ...sort, reference: undefined } : sort,
      where: await whereOf(reader, model, filter),
    });
  }

  /** Stops counting at `cap`. */
  async count(actor: Actor, model: Model, filter: Filter, cap?: number): Promise<number> {
    const reader = this.readerFor(actor);
    return reader.count(model, await whereOf(reader, model, filter), cap);
  }

  /** The rows whose `by` fields hold any of `wanted`, with their key and title. Soft-deleted ones are among them. */
  find(
    actor: Actor,
    model: Model,
    by: readonly Field[],
    wanted: readonly Values[],
    fields = namingFields(model, by),
  ): Promise<Values[]> {
    return this.readerFor(actor).matching(model, by, wanted, fields);
  }

  /** Those of these KEYs whose rows exist for the user. Soft-deleted ones are among them. */
  visibleKeys(actor: Actor, model: Model, keys: Iterable<string>): Promise<Set<string>> {
    return this.readerFor(actor).visibleKeys(model, keys);
  }

  /** One field of one row. */
  async value(actor: Actor, model: Model, key: Values, field: Field): Promise<Value | undefined> {
    if (field.secret || !seesMember(actor, model, field.name)) return undefined;
    const [row] = await this.readerFor(actor).values(model, [field], {
      where: { AND: [whereEqual(model.key, key), whereLive(model)] },
    });
    return row?.[field.name];
  }

  /** The records with these keys, with the relations on `paths`, as the client gives them. */
  records(
    actor: Actor,
    model: Model,
    keys: readonly Values[],
    paths: readonly (readonly Relation[])[],
  ): Promise<Row[]> {
    return readRecords(this.readerFor(actor), model, keys, paths);
  }

  /** The first rows of a table, or of those whose title or key matches `search`, with their `by` fields. */
  async choices(actor: Actor, model: Model, by: readonly Field[], search: string, take: number): Promise<Values[]> {
    const [reader, fields] = [this.readerFor(actor), namingFields(model, by)];
    // Without a search only the key's index can deliver a few rows without reading them all.
    if (search === "") {
      return reader.values(model, fields, { where: whereLive(model), orderBy: ascending(model.key), take });
    }
    const orderBy = ascending([...new Set([...model.title, ...model.key])]);
    // A short name could not be picked at all if it had to wait its turn among those that contain it.
    const exact = await reader.values(model, fields, {
      where: { AND: [await whereExactly(reader, model, search, fields), whereLive(model)] },
      orderBy,
      take,
    });
    const alike = await reader.values(model, fields, {
      where: { AND: [await whereSearch(reader, model, search, fields), whereLive(model)] },
      orderBy,
      take,
    });
    return [...new Map([...exact, ...alike].map((row) => [keyOf(model.key, row), row])).values()].slice(0, take);
  }

  impacts(actor: Actor, changes: readonly RowChange[]): Promise<Impact[]> {
    return impactsOf(this.readerFor(actor), changes);
  }

  /** For the history, which records all that a save does whoever may see it. */
  sweep(changes: readonly RowChange[], most: number): Promise<Sweep> {
    return sweepOf(this.readerFor(system), changes, most);
  }

  private readerFor(actor: Actor): Reader {
    return new Reader(this.connection, actor);
  }
}

function namingFields(model: Model, by: readonly Field[]): Field[] {
  return [...new Set([...model.key, ...model.title, ...by, ...(model.softDelete ? [model.softDelete] : [])])];
}
