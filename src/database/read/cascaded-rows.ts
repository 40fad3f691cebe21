import { type RowChange, groupByModel } from "../../merge/change.js";
import { freesValues } from "../../merge/tuples.js";
import type { Field, Link, Model, Relation } from "../../schema/model.js";
import { keyOf, rename, valuesOfKeys, hasNull, recordIdOf, foreignKeys } from "../../schema/row-key.js";
import { addTo } from "../../util/add-to.js";
import type { Values } from "../../column-types/value.js";
import type { Row } from "../client/client.js";
import { buildSelect, valuesOfRow } from "../query/convert.js";
import { whereAnyOf, whereField } from "../query/where.js";
import { effectOf, hasOwnRecords, isFollowed } from "./delete-impact.js";
import { type Reader, ascending } from "./reader.js";
import { endsWithRecord, hasExtraColumns, isImplicit, isOneToMany } from "../../schema/links.js";
import { holdsForeignKey } from "../../schema/foreign-keys.js";

/** A row outside the form that a save deletes by a cascade, or whose foreign key it changes. */
export interface CascadedRow {
  readonly model: Model;
  readonly deleted: boolean;
  /** The row's values before the save. Files beyond the limit of `maxFiles` are missing. */
  readonly before: Values;
  /** The saved or cascaded row that caused this change. `via` is the relation from that row. */
  readonly cause: RowChange | CascadedRow | undefined;
  readonly via: Relation;
}

export interface CascadedRows {
  readonly rows: readonly CascadedRow[];
  /** The links that each deleted row had. */
  readonly links: ReadonlyMap<RowChange | CascadedRow, ReadonlyMap<Link, readonly string[]>>;
  /** False when reading stopped at a limit, so some rows are missing. */
  readonly complete: boolean;
}

type DeletedRow = RowChange | CascadedRow;

/** The most files to read from one table, because each may be megabytes long. */
const maxFiles = 50;
const maxCharacters = 8_000_000;

/** Reads the rows outside the aggregate that a save is about to delete or change. `maxRows` counts rows and links. */
export async function readCascadedRows(
  reader: Reader,
  changes: readonly RowChange[],
  maxRows: number,
): Promise<CascadedRows> {
  const cascade = new CascadeReader(reader, changes, maxRows);
  await cascade.followDeletes();
  await cascade.followLinks();
  return { rows: [...cascade.rows.values()], links: cascade.links, complete: cascade.room >= 0 };
}

export function holdsFile(model: Model, field: Field): boolean {
  const identifyingFields = [...model.uniques, ...model.relations.map(({ fields }) => fields)].flat();
  return field.type.isBinary && !identifyingFields.includes(field);
}

/** The fields that give a row its title and identify its parents. */
export function namingFieldsOf({ title, relations }: Model): Field[] {
  return [...title, ...relations.flatMap(({ fields }) => fields)];
}

class CascadeReader {
  readonly rows = new Map<string, CascadedRow>();
  readonly links = new Map<DeletedRow, Map<Link, string[]>>();
  /** The ids of the rows and links that are known to be deleted. */
  private readonly deletedIds = new Set<string>();
  private characterCount = 0;
  private readonly queue: [Model, readonly DeletedRow[]][];

  constructor(
    private readonly reader: Reader,
    private readonly changes: readonly RowChange[],
    public room: number,
  ) {
    const deleted = changes.filter(({ kind }) => kind === "delete");
    for (const { node, before } of deleted) this.deletedIds.add(recordIdOf(node.model, before));
    this.queue = [...groupByModel(deleted)];
  }

  async followDeletes(): Promise<void> {
    for (const [model, deletedRows] of this.queue) {
      for (const relation of model.relations) {
        if (this.room < 0) return;
        if (!hasOwnRecords(relation.target)) continue;
        const link = model.links.find((each) => each.relation === relation && endsWithRecord(each));
        if (link && isImplicit(link)) await this.followImplicitLinks(link, deletedRows);
        else if (
          holdsForeignKey(relation.back) &&
          (link || (isFollowed(relation.back) && ["delete", "clear"].includes(effectOf(relation.back))))
        ) {
          await this.followReferrers(relation, deletedRows, link);
        }
      }
    }
  }

  async followLinks(): Promise<void> {
    for (const cause of this.changes) {
      for (const { link, added, removed } of cause.links.filter((each) => isOneToMany(each.link))) {
        const { target: model, relation: via } = link;
        for (const before of await this.read(
          model,
          model.key,
          valuesOfKeys(model.key, [...added, ...removed]),
          false,
        )) {
          this.recordRow({ model, deleted: false, before, cause, via });
        }
      }
    }
  }

  private async followReferrers(
    via: Relation,
    deletedRows: readonly DeletedRow[],
    link: Link | undefined,
  ): Promise<void> {
    const { model, fields, references } = via.back;
    const deleted = !!link || effectOf(via.back) === "delete";
    const causes = new Map(deletedRows.map((row) => [keyOf(references, row.before), row]));
    const movedAway = this.changes.filter((change) => change.node.model === model && freesValues(change, fields));
    const movedIds = new Set(movedAway.map(({ before }) => recordIdOf(model, before)));

    const found: CascadedRow[] = [];
    for (const before of await this.read(
      model,
      fields,
      foreignKeys(
        via.back,
        deletedRows.map((row) => row.before),
      ),
      deleted,
    )) {
      const id = recordIdOf(model, before);
      if (movedIds.has(id) || this.deletedIds.has(id)) continue;
      if (deleted) this.deletedIds.add(id);
      // `cause` may be undefined, because a collation can match keys whose text differs.
      const cause = causes.get(keyOf(references, rename(fields, references, before)));
      // A join row with more than its two keys is kept whole.
      if (link?.far && cause && !hasExtraColumns(link)) {
        this.unlink(cause, link, keyOf(link.target.key, rename(link.far.fields, link.far.references, before)));
      } else found.push(this.recordRow({ model, deleted, before, cause, via }));
    }
    if (!deleted || found.length === 0) return;
    await this.readFiles(model, found);
    this.queue.push([model, found]);
  }

  private async followImplicitLinks(link: Link, deletedRows: readonly DeletedRow[]): Promise<void> {
    const { name, target, relation } = link;
    const { model } = relation;
    const byKey = new Map(deletedRows.map((row) => [keyOf(model.key, row.before), row]));
    const select = { [name]: { select: buildSelect(target.key), take: Math.max(0, this.room) + 1 } };
    for (const where of whereAnyOf(
      model.key,
      deletedRows.map(({ before }) => before),
    )) {
      for (const { values, row } of await this.reader.rows(model, [], { where }, select)) {
        const own = keyOf(model.key, values);
        for (const key of (row[name] as Row[]).map((each) => keyOf(target.key, valuesOfRow(target.key, each)))) {
          // Record a link only once when both its ends are deleted.
          if (this.deletedIds.has(`${target.name}/${key}/${relation.back.name}/${own}`)) continue;
          this.deletedIds.add(`${model.name}/${own}/${name}/${key}`);
          this.unlink(byKey.get(own)!, link, key);
        }
      }
    }
  }

  private unlink(row: DeletedRow, link: Link, key: string): void {
    if (!this.links.has(row)) this.links.set(row, new Map());
    addTo(this.links.get(row)!, link, key);
    this.room--;
  }

  /** Records a row. A delete replaces an earlier clear of the same row, and moves it to the end, after its cause. */
  private recordRow(row: CascadedRow): CascadedRow {
    const id = recordIdOf(row.model, row.before);
    if (this.rows.has(id) && !row.deleted) return row;
    if (!this.rows.delete(id)) this.room--;
    this.rows.set(id, row);
    return row;
  }

  /**
   * Reads the affected rows. For a row that is not deleted, reads only the fields that name it or can change. Stops
   * once there is more than a history entry can hold.
   */
  private async read(
    model: Model,
    by: readonly Field[],
    wanted: readonly Values[],
    allFields: boolean,
  ): Promise<Values[]> {
    const automaticFields = model.fields.filter(
      (field) => field.isUpdatedAt || field === model.version || field === model.softDelete,
    );
    const fields = allFields
      ? model.fields.filter((field) => !holdsFile(model, field))
      : [...new Set([...namingFieldsOf(model), ...automaticFields])];
    const maxRows = Math.max(0, this.room) + this.deletedIds.size + this.changes.length + 1;
    const found: Values[] = [];
    for (const where of whereAnyOf(by, wanted)) {
      for (
        let skip = 0, take = 200, more = true;
        more && found.length < maxRows && this.room >= 0;
        skip += take, take *= 2
      ) {
        const rows = await this.reader.values(model, fields, { where, orderBy: ascending(model.key), skip, take });
        found.push(...rows);
        more = rows.length === take;
        for (const row of rows) {
          this.characterCount += Object.values(row).reduce<number>(
            (sum, value) => sum + (typeof value === "string" ? value.length : 0),
            0,
          );
        }
        // SQLite allows NULL in a key, and such rows cannot be told apart.
        if (this.characterCount > maxCharacters || rows.some((row) => hasNull(model.key, row))) this.room = -Infinity;
      }
    }
    return found;
  }

  private async readFiles(model: Model, rows: readonly CascadedRow[]): Promise<void> {
    const byKey = new Map(rows.map(({ before }) => [keyOf(model.key, before), before]));
    for (const field of model.fields.filter((each) => holdsFile(model, each))) {
      let filled: Values[] = field.optional ? [] : [...byKey.values()];
      for (const where of field.optional ? whereAnyOf(model.key, [...byKey.values()]) : []) {
        filled = filled.concat(
          await this.reader.values(model, [], { where: { AND: [where, whereField(field, { not: null })] } }),
        );
      }
      const held = new Set(filled.map((row) => keyOf(model.key, row)));
      for (const [key, row] of byKey) if (!held.has(key)) Object.assign(row, { [field.name]: null });
      for (const row of await this.reader.matching(model, model.key, filled.slice(0, maxFiles), [field])) {
        Object.assign(byKey.get(keyOf(model.key, row)) ?? {}, row);
      }
    }
  }
}
