import { type Actor, seesAllRows, seesMember, system } from "../../access/actor.js";
import type { RowChange } from "../../merge/change.js";
import type { Entity } from "../../merge/entity.js";
import type { AggregateNode, Field, Model, Relation } from "../../schema/model.js";
import type { Value, Values } from "../../column-types/value.js";
import type { Row, Where } from "../client/client.js";
import type { Connection } from "../query/connection.js";
import { readChoices } from "./picker-choices.js";
import { type Filter, buildWhere } from "./filter.js";
import type { GroupQuery, Groups } from "./groups/group.js";
import { readGroups } from "./groups/read-groups.js";
import { type Impact, findImpacts } from "./delete-impact.js";
import { type LoadOptions, loadAggregate, loadAggregates } from "./load-aggregate.js";
import { type Page, type PageQuery, readPage } from "./paging.js";
import { Reader } from "./reader.js";
import { readRecords } from "./records.js";
import { type CascadedRows, readCascadedRows } from "./cascaded-rows.js";
import { type RowCount, RowCounter } from "./row-counts.js";
import { canInterrupt, withTimeLimit } from "./time-limit.js";
import { whereEqual, whereLive, whereField } from "../query/where.js";
import { findRefusedTexts } from "./refused-texts.js";
import { type Reach, noReach, readReach } from "./reach.js";
import { readOverwritten } from "./overwritten.js";
import { rawQueryOn } from "../client/raw-query.js";
import type { RowImage } from "../../schema/row-image.js";
import { listDeleteUnknowns } from "./edge-effects.js";
import { listReachedTables, type ReachedTable } from "./reached-rows.js";

/** Reads any model, for the user named in each call. It never writes. */
export class Repository {
  private readonly rowCounter: RowCounter;

  constructor(private readonly connection: Connection) {
    this.rowCounter = new RowCounter(connection);
  }

  load(actor: Actor, node: AggregateNode, key: Values, options: LoadOptions = {}): Promise<Entity | undefined> {
    return loadAggregate(this.readerFor(actor), node, key, options);
  }

  /** Returns one aggregate for each key, or undefined for a key that is not found. */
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
    // Sorting by the referenced record's title would reveal something about titles that the user may not see.
    const hasHiddenTitles = sort?.reference && !seesAllRows(actor, sort.reference.target);
    const reader = this.readerFor(actor);
    const page = await readPage(reader, model, {
      ...query,
      sort: hasHiddenTitles ? { ...sort, reference: undefined } : sort,
      where: await buildWhere(reader, model, filter),
    });
    return reader.texts.hasSkippedAccents ? { ...page, hasSkippedAccents: true } : page;
  }

  /** A cheap row count for display. Undefined if even that times out. */
  estimateCount(actor: Actor, model: Model, filter: Filter): Promise<RowCount | undefined> {
    return this.rowCounter.of(actor, model, filter);
  }

  async group(actor: Actor, model: Model, filter: Filter, query: GroupQuery): Promise<Groups> {
    const reader = this.readerFor(actor);
    return readGroups(this.connection, reader, model, await buildWhere(reader, model, filter), query);
  }

  /** Stops counting at `cap`. */
  async count(actor: Actor, model: Model, filter: Filter, cap?: number): Promise<number> {
    const reader = this.readerFor(actor);
    return reader.count(model, await buildWhere(reader, model, filter), cap);
  }

  /** The rows whose `by` fields hold any of `wanted`, with their key and title. Soft-deleted ones are among them. */
  find(
    actor: Actor,
    model: Model,
    by: readonly Field[],
    wanted: readonly Values[],
    fields = keyAndTitleFields(model, by),
    filter?: Where,
  ): Promise<Values[]> {
    return this.readerFor(actor).matching(model, by, wanted, fields, filter);
  }

  /** Returns those of `keys` whose rows the user may see, including soft-deleted rows. */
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

  /** The texts that a field holds in the first rows that have one. */
  async firstTexts(actor: Actor, model: Model, field: Field, take: number): Promise<string[]> {
    const where = field.optional && field.filterName ? whereField(field, { not: null }) : undefined;
    const rows = await this.readerFor(actor).values(model, [field], { where, take });
    return rows.map((row) => row[field.name]).filter((value) => typeof value === "string");
  }

  /** Reads whole records as the client returns them, including the relations on `paths`, by key string. */
  records(
    actor: Actor,
    model: Model,
    keys: readonly Values[],
    paths: readonly (readonly Relation[])[],
  ): Promise<Map<string, Row>> {
    return readRecords(this.readerFor(actor), model, keys, paths);
  }

  /** The first rows of a table, or of those whose title or key matches `search`, with their `by` fields. */
  choices(
    actor: Actor,
    model: Model,
    by: readonly Field[],
    search: string,
    take: number,
    filter?: Where,
  ): Promise<Values[]> {
    return readChoices(this.readerFor(actor), model, keyAndTitleFields(model, by), search, take, filter);
  }

  /** Reads every choice, or returns undefined if there are more than `maxRows`. */
  async allChoices(
    actor: Actor,
    model: Model,
    by: readonly Field[],
    maxRows: number,
    filter?: Where,
  ): Promise<Values[] | undefined> {
    if (!filter && this.rowCounter.isKnownOver(actor, model, maxRows)) return undefined;
    const rows = await this.choices(actor, model, by, "", maxRows + 1, filter);
    if (rows.length <= maxRows) return rows;
    this.rowCounter.note(actor, model, { kind: "over", count: maxRows });
    return undefined;
  }

  /** The database's message for each of `texts` that is not valid for the type. */
  refusedTexts(sqlType: string, texts: readonly string[]): Promise<Map<string, string>> {
    return findRefusedTexts(this.connection, sqlType, texts);
  }

  /** Runs `work` with a time-out on each statement. Returns undefined if a statement times out. */
  withTimeLimit<Result>(
    seconds: number,
    work: (repository: Repository) => Promise<Result>,
  ): Promise<Result | undefined> {
    return withTimeLimit(this.connection, seconds, (limited) => work(new Repository(limited)));
  }

  /** False where `withTimeLimit` cannot stop a statement. */
  get canInterrupt(): boolean {
    return canInterrupt(this.connection);
  }

  findDeleteImpacts(actor: Actor, changes: readonly RowChange[]): Promise<Impact[]> {
    return findImpacts(this.readerFor(actor), changes);
  }

  /** Reads without restrictions, because the history records everything that a save does, whoever may see it. */
  cascadedRows(changes: readonly RowChange[], maxRows: number): Promise<CascadedRows> {
    return readCascadedRows(this.readerFor(system), changes, maxRows);
  }

  /** What the deletes among `changes` do, by the catalog. */
  async readReach(changes: readonly RowChange[], maxRows: number): Promise<Reach> {
    const { graphs, client } = this.connection;
    if (!graphs || !changes.some(({ kind }) => kind === "delete")) return noReach;
    return readReach(this.connection, await graphs.current(rawQueryOn(client)), changes, maxRows);
  }

  /** The tables whose rows the deletes remove or change. The caller checks that the user may see those. */
  async listReachedTables(changes: readonly RowChange[]): Promise<ReachedTable[]> {
    const { graphs } = this.connection;
    return graphs ? listReachedTables(this.connection, graphs.latest, changes) : [];
  }

  /** Whether deleting a row of a model may do what cannot be seen, whatever refers to it. */
  hasUnknownDeletes(model: Model): boolean {
    const graph = this.connection.graphs?.latest;
    const table = graph?.tableOf(model);
    return !!table && listDeleteUnknowns(graph!, table).length > 0;
  }

  async readOverwritten(changes: readonly RowChange[], maxRows: number): Promise<RowImage[]> {
    const { graphs } = this.connection;
    return graphs ? readOverwritten(this.connection, graphs.latest, changes, maxRows) : [];
  }

  private readerFor(actor: Actor): Reader {
    return new Reader(this.connection, actor);
  }
}

function keyAndTitleFields(model: Model, by: readonly Field[]): Field[] {
  return [...new Set([...model.key, ...model.title, ...by, ...(model.softDelete ? [model.softDelete] : [])])];
}
