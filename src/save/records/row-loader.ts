import { may, seesAllRows, system } from "../../access/actor.js";
import { type Values, valueAt } from "../../column-types/value.js";
import type { Row } from "../../database/client/client.js";
import { valuesOfRow } from "../../database/query/convert.js";
import { holdsFile } from "../../database/read/cascaded-rows.js";
import { foldText } from "../../merge/tuples.js";
import { type Field, type Model, type Relation, isSoftDeleted } from "../../schema/model.js";
import { hasNull, keyOf, pick, rename, valuesOfKeys, distinctBy } from "../../schema/row-key.js";
import { addTo } from "../../util/add-to.js";
import { groupBy } from "../../util/group-by.js";
import type { SaveContext } from "../validation/issue-collector.js";
import { type LinkedRow, createLinkedRow } from "./linked-row.js";
import { holdsForeignKey, joinFieldsOf } from "../../schema/foreign-keys.js";

/**
 * Loads what linked rows lack. Each load serves all the rows of a model at once, so the number of queries does not
 * depend on the number of rows. It reads as the system, and marks or drops the rows that the user may not see.
 */
export class RowLoader {
  private readonly byModel = new Map<string, LinkedRow[]>();
  private readonly stored = new Map<string, LinkedRow>();

  constructor(private readonly context: SaveContext) {}

  /** Registers a row, which from now on stands in for the stored row with its key. */
  add(row: LinkedRow): LinkedRow {
    addTo(this.byModel, row.model.name, row);
    if (row.storedKey !== undefined) this.stored.set(`${row.model.name}/${row.storedKey}`, row);
    return row;
  }

  /** The rows whose `by` fields hold any of `wanted`. Their files are loaded only when one is read. */
  async find(model: Model, by: readonly Field[], wanted: readonly Values[]): Promise<LinkedRow[]> {
    const files = model.fields.filter((field) => holdsFile(model, field));
    const fields = model.fields.filter((field) => !files.includes(field));
    const found = await this.context.repository.find(system, model, by, distinctBy(by, wanted), fields);
    const added: LinkedRow[] = [];
    const rows = found.map((values) => {
      const storedKey = model.key.length > 0 ? keyOf(model.key, values) : undefined;
      const known = this.stored.get(`${model.name}/${storedKey}`);
      if (known) return known;
      added.push(createLinkedRow(model, values, { storedKey, unloaded: new Set(files.map(({ name }) => name)) }));
      return this.add(added.at(-1)!);
    });
    await this.markOutOfScope(model, added);
    return rows;
  }

  async load(model: Model, member: Field | Relation): Promise<void> {
    const { name } = member;
    const isLacking = (row: LinkedRow): boolean =>
      row.unloaded.has(name) || ("target" in member && !row.related.has(name));
    const rows = this.byModel.get(model.name)!.filter(isLacking);
    if ("target" in member) await this.loadRelation(member, rows);
    else await this.loadField(model, member, rows);
    for (const row of rows) row.unloaded.delete(name);
  }

  private async loadField(model: Model, field: Field, rows: readonly LinkedRow[]): Promise<void> {
    const found = await this.context.repository.find(system, model, model.key, storedKeysOf(model, rows), [field]);
    const byKey = new Map(found.map((values) => [keyOf(model.key, values), values]));
    for (const row of rows) {
      const values = byKey.get(row.storedKey ?? "");
      if (values) row.values = { ...row.values, ...pick([field], values) };
    }
    await this.markOutOfScope(model, rows);
  }

  private async loadRelation(relation: Relation, rows: readonly LinkedRow[]): Promise<void> {
    const { name, target, isList, back } = relation;
    const find = isList && back.isList ? await this.findLinked(relation, rows) : await this.findJoined(relation, rows);
    const isScoped = may(this.context.actor, "view", target);
    for (const row of rows) {
      // The user must not learn anything about a record by typing its key.
      const dropsHidden = isScoped && (isList || row.changed.has(name));
      const found = find(row).filter(
        (each) =>
          !(dropsHidden && each.isOutOfScope) &&
          (holdsForeignKey(relation) || !(each.isLeftOut || isSoftDeleted(target, each.values))),
      );
      row.related.set(name, [...new Set([...(row.related.get(name) ?? []), ...found.sort(compareRows)])]);
    }
  }

  private async findJoined(relation: Relation, rows: readonly LinkedRow[]): Promise<(row: LinkedRow) => LinkedRow[]> {
    const { name, target, model } = relation;
    const [near, far] = joinFieldsOf(relation);
    for (const field of near.filter((each) => rows.some(({ unloaded }) => unloaded.has(each.name)))) {
      await this.load(model, field);
    }
    const link = model.links.find((each) => each.name === name);
    if (link && !link.far && rows.some(({ links }) => links?.has(name))) return this.findLinked(relation, rows);

    const joined = rows.filter(({ values, links }) => !hasNull(near, values) && !links?.has(name));
    const wanted = joined.map(({ values }) => rename(near, far, values));
    const found = await this.find(target, far, wanted);
    const textOf = (values: Values): string => JSON.stringify(far.map((field) => showAt(field, values)));
    const exact = groupBy(found, ({ values }) => textOf(values));
    // The database matched by its collation, so a foreign key's text may differ from the key's.
    const folded = groupBy(found, ({ values }) => foldText(textOf(values)));
    const isFolded = (each: LinkedRow): boolean => !wantedTexts.has(textOf(each.values));
    const wantedTexts = new Set(wanted.map(textOf));

    return ({ values, links }) => {
      const own = rename(near, far, values);
      const through = link?.far;
      if (through && links?.has(name)) {
        return valuesOfKeys(link.target.key, links.get(name)!).map((key) =>
          this.add(createLinkedRow(target, { ...own, ...rename(through.references, through.fields, key) })),
        );
      }
      if (hasNull(near, values)) return [];
      const [same = [], similar = []] = [exact.get(textOf(own)), folded.get(foldText(textOf(own)))];
      if (holdsForeignKey(relation)) return (same.length > 0 ? same : similar).slice(0, 1);
      return [...same, ...similar.filter(isFolded)];
    };
  }

  /** Follows a relation whose rows are known by their keys, which a form may have changed. */
  private async findLinked(relation: Relation, rows: readonly LinkedRow[]): Promise<(row: LinkedRow) => LinkedRow[]> {
    const { name, model, target } = relation;
    const outer = rows.filter(({ links }) => !links?.has(name));
    const records = await this.context.repository.records(system, model, storedKeysOf(model, outer), [[relation]]);
    const keysOf = ({ links, storedKey = "" }: LinkedRow): readonly string[] =>
      links?.get(name) ??
      ((records.get(storedKey)?.[name] ?? []) as Row[]).map((each) => keyOf(target.key, valuesOfRow(target.key, each)));
    await this.find(target, target.key, valuesOfKeys(target.key, rows.flatMap(keysOf)));
    return (row) => keysOf(row).flatMap((key) => this.stored.get(`${target.name}/${key}`) ?? []);
  }

  private async markOutOfScope(model: Model, rows: readonly LinkedRow[]): Promise<void> {
    const { repository, actor } = this.context;
    if (seesAllRows(actor, model)) return;
    const keys = rows.flatMap(({ storedKey }) => storedKey ?? []);
    const visible = await repository.visibleKeys(actor, model, keys);
    for (const row of rows) row.isOutOfScope = !visible.has(row.storedKey ?? "");
  }
}

function storedKeysOf({ key }: Model, rows: readonly LinkedRow[]): Values[] {
  return valuesOfKeys(
    key,
    rows.flatMap(({ storedKey }) => storedKey ?? []),
  );
}

function showAt({ name, codec }: Field, values: Values): string {
  return codec.show(valueAt(values, name) ?? null);
}

/** Sorts by position and then by key, so that a function gets its rows in the same order each time. */
function compareRows(a: LinkedRow, b: LinkedRow): number {
  const { position, key } = a.model;
  for (const { name } of [...(position ? [position] : []), ...key]) {
    const [first, second] = [a.values[name] ?? "", b.values[name] ?? ""];
    if (first < second) return -1;
    if (first > second) return 1;
  }
  return 0;
}
