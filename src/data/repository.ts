import type { Actor } from "../access/actor.js";
import type { RowChange } from "../graph/change.js";
import type { Entity } from "../graph/entity.js";
import type { AggregateNode, Field, Model, Relation } from "../schema/model.js";
import { keyOf } from "../schema/row-key.js";
import type { Value, Values } from "../values/value.js";
import type { Row, Where } from "./client.js";
import type { Connection } from "./connection.js";
import { type Impact, impactsOf } from "./reading/impact.js";
import { type LoadOptions, loadAggregate } from "./reading/load-aggregate.js";
import { type Page, type PageQuery, readPage } from "./reading/paging.js";
import { Reader, ascending } from "./reading/reader.js";
import { whereExactly, whereSearch } from "./reading/search.js";
import { type Related, whereAnyOf, whereEqual, whereLive, whereRelated } from "./where.js";

export interface Filter {
  readonly search?: string;
  readonly related?: Related;
}

/** Reads any model, for the user named in each call. It never writes. */
export class Repository {
  constructor(private readonly connection: Connection) {}

  load(actor: Actor, node: AggregateNode, key: Values, options: LoadOptions = {}): Promise<Entity | undefined> {
    return loadAggregate(this.readerFor(actor), node, key, options);
  }

  page(actor: Actor, model: Model, filter: Filter, query: Omit<PageQuery, "where">): Promise<Page> {
    return readPage(this.readerFor(actor), model, { ...query, where: this.whereOf(model, filter) });
  }

  /** Stops counting at `cap`. */
  count(actor: Actor, model: Model, filter: Filter, cap?: number): Promise<number> {
    return this.readerFor(actor).count(model, this.whereOf(model, filter), cap);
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

  /** One field of one row. */
  async value(actor: Actor, model: Model, key: Values, field: Field): Promise<Value | undefined> {
    const [row] = await this.readerFor(actor).values(model, [field], {
      where: { AND: [whereEqual(model.key, key), whereLive(model)] },
    });
    return row?.[field.name];
  }

  /** The records with these keys, with the relations on `paths`, as the client gives them. */
  async records(
    actor: Actor,
    model: Model,
    keys: readonly Values[],
    paths: readonly (readonly Relation[])[],
  ): Promise<Row[]> {
    const found: Row[][] = [];
    for (const where of whereAnyOf(model.key, keys)) {
      found.push(await this.readerFor(actor).records(model, where, includeOf(paths)));
    }
    return found.flat();
  }

  /** The first rows of a table, or of those whose title or key matches `search`, with their `by` fields. */
  async choices(actor: Actor, model: Model, by: readonly Field[], search: string, take: number): Promise<Values[]> {
    const { dialect } = this.connection;
    const [reader, fields] = [this.readerFor(actor), namingFields(model, by)];
    // Without a search only the key's index can deliver a few rows without reading them all.
    if (search === "") {
      return reader.values(model, fields, { where: whereLive(model), orderBy: ascending(model.key), take });
    }
    const orderBy = ascending([...new Set([...model.title, ...model.key])]);
    // A short name could not be picked at all if it had to wait its turn among those that contain it.
    const exact = await reader.values(model, fields, {
      where: { AND: [whereExactly(model, search, dialect, fields), whereLive(model)] },
      orderBy,
      take,
    });
    const alike = await reader.values(model, fields, {
      where: { AND: [whereSearch(model, search, dialect, fields), whereLive(model)] },
      orderBy,
      take,
    });
    return [...new Map([...exact, ...alike].map((row) => [keyOf(model.key, row), row])).values()].slice(0, take);
  }

  impacts(actor: Actor, changes: readonly RowChange[]): Promise<Impact[]> {
    return impactsOf(this.readerFor(actor), changes);
  }

  private readerFor(actor: Actor): Reader {
    return new Reader(this.connection, actor);
  }

  private whereOf(model: Model, { search = "", related }: Filter): Where {
    return {
      AND: [
        whereSearch(model, search, this.connection.dialect),
        related ? whereRelated(related) : {},
        whereLive(model),
      ],
    };
  }
}

function namingFields(model: Model, by: readonly Field[]): Field[] {
  return [...new Set([...model.key, ...model.title, ...by, ...(model.softDelete ? [model.softDelete] : [])])];
}

function includeOf(paths: readonly (readonly Relation[])[]): Row {
  const firsts = new Set(paths.flatMap((path) => path.slice(0, 1)));
  return Object.fromEntries(
    [...firsts].map((relation) => {
      const include = includeOf(paths.filter(([first]) => first === relation).map((path) => path.slice(1)));
      return [relation.name, { include, ...(relation.isList && { where: whereLive(relation.target) }) }];
    }),
  );
}
