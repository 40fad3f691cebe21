import { type RowChange, groupByModel } from "../../merge/change.js";
import { freesValues } from "../../merge/tuples.js";
import {
  type Field,
  type Link,
  type Model,
  type Relation,
  holdsKey,
  isImplicit,
  isOneToMany,
} from "../../schema/model.js";
import { keyOf, rename, valuesOfKeys, hasNull } from "../../schema/row-key.js";
import { addTo } from "../../util/add-to.js";
import type { Values } from "../../column-types/value.js";
import type { Row } from "../client/client.js";
import { buildSelect, valuesOfRow } from "../query/convert.js";
import { whereAnyOf } from "../query/where.js";
import { effectOf, foreignKeys } from "./delete-impact.js";
import { type Reader, ascending } from "./reader.js";

/** A row outside the form that a save deletes by a cascade, or whose foreign key it changes. */
export interface CascadedRow {
  readonly model: Model;
  readonly deleted: boolean;
  /** It lacks the files that were too many to read. */
  readonly before: Values;
  /** The row of the save, or the swept row, that takes it along; and the relation from there. */
  readonly cause: RowChange | CascadedRow | undefined;
  readonly via: Relation;
}

export interface CascadedRows {
  readonly rows: readonly CascadedRow[];
  /** The links that each deleted row had. */
  readonly links: ReadonlyMap<RowChange | CascadedRow, ReadonlyMap<Link, readonly string[]>>;
  /** False when it stopped at the limit. */
  readonly complete: boolean;
}

type Doomed = RowChange | CascadedRow;

/** More files than this in one table are not read, because each may be megabytes long. */
const mostFiles = 50;
const mostLetters = 8_000_000;

/** Reads what a save is about to do beyond its own rows. `most` counts rows and links. */
export async function readCascadedRows(
  reader: Reader,
  changes: readonly RowChange[],
  most: number,
): Promise<CascadedRows> {
  const sweeper = new Sweeper(reader, changes, most);
  await sweeper.followDeletes();
  await sweeper.followLinks();
  return { rows: [...sweeper.rows.values()], links: sweeper.links, complete: sweeper.room >= 0 };
}

export function holdsFile(model: Model, field: Field): boolean {
  const identifyingFields = [...model.uniques, ...model.relations.map(({ fields }) => fields)].flat();
  return field.type.kind === "bytes" && !identifyingFields.includes(field);
}

/** What names a row, and tells whose it is. */
export function namingFieldsOf({ title, relations }: Model): Field[] {
  return [...title, ...relations.flatMap(({ fields }) => fields)];
}

class Sweeper {
  readonly rows = new Map<string, CascadedRow>();
  readonly links = new Map<Doomed, Map<Link, string[]>>();
  /** Rows and links that are known to go. */
  private readonly gone = new Set<string>();
  private letters = 0;
  private readonly queue: [Model, readonly Doomed[]][];

  constructor(
    private readonly reader: Reader,
    private readonly changes: readonly RowChange[],
    public room: number,
  ) {
    const deleted = changes.filter(({ kind }) => kind === "delete");
    for (const { node, before } of deleted) this.gone.add(idOf(node.model, before));
    this.queue = [...groupByModel(deleted)];
  }

  async followDeletes(): Promise<void> {
    for (const [model, doomed] of this.queue) {
      for (const relation of model.relations) {
        if (this.room < 0) return;
        const link = model.links.find((each) => each.relation === relation && !isOneToMany(each));
        if (link && isImplicit(link)) await this.implicitLinks(link, doomed);
        else if (holdsKey(relation.back) && (link || effectOf(relation.back) !== "block")) {
          await this.referrers(relation, doomed, link);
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
          this.note({ model, deleted: false, before, cause, via });
        }
      }
    }
  }

  private async referrers(via: Relation, doomed: readonly Doomed[], link: Link | undefined): Promise<void> {
    const { model, fields, references } = via.back;
    const deleted = !!link || effectOf(via.back) === "delete";
    const causes = new Map(doomed.map((row) => [keyOf(references, row.before), row]));
    const movedAway = this.changes.filter((change) => change.node.model === model && freesValues(change, fields));
    const spared = new Set(movedAway.map(({ before }) => idOf(model, before)));

    const found: CascadedRow[] = [];
    for (const before of await this.read(
      model,
      fields,
      foreignKeys(
        via.back,
        doomed.map((row) => row.before),
      ),
      deleted,
    )) {
      const id = idOf(model, before);
      if (spared.has(id) || this.gone.has(id)) continue;
      if (deleted) this.gone.add(id);
      // A collation may spell the key otherwise.
      const cause = causes.get(keyOf(references, rename(fields, references, before)));
      if (link?.far && cause) {
        this.unlink(cause, link, keyOf(link.target.key, rename(link.far.fields, link.far.references, before)));
      } else found.push(this.note({ model, deleted, before, cause, via }));
    }
    if (!deleted || found.length === 0) return;
    await this.readFiles(model, found);
    this.queue.push([model, found]);
  }

  private async implicitLinks(link: Link, doomed: readonly Doomed[]): Promise<void> {
    const { name, target, relation } = link;
    const { model } = relation;
    const byKey = new Map(doomed.map((row) => [keyOf(model.key, row.before), row]));
    const select = { [name]: { select: buildSelect(target.key), take: Math.max(0, this.room) + 1 } };
    for (const where of whereAnyOf(
      model.key,
      doomed.map(({ before }) => before),
    )) {
      for (const { values, row } of await this.reader.rows(model, [], { where }, select)) {
        const own = keyOf(model.key, values);
        for (const key of (row[name] as Row[]).map((each) => keyOf(target.key, valuesOfRow(target.key, each)))) {
          // A link whose two ends both go is kept once.
          if (this.gone.has(`${target.name}/${key}/${relation.back.name}/${own}`)) continue;
          this.gone.add(`${model.name}/${own}/${name}/${key}`);
          this.unlink(byKey.get(own)!, link, key);
        }
      }
    }
  }

  private unlink(row: Doomed, link: Link, key: string): void {
    if (!this.links.has(row)) this.links.set(row, new Map());
    addTo(this.links.get(row)!, link, key);
    this.room--;
  }

  /** A row that is cleared and then deleted is deleted. It moves to the end, to stay after its cause. */
  private note(row: CascadedRow): CascadedRow {
    const id = idOf(row.model, row.before);
    if (this.rows.has(id) && !row.deleted) return row;
    if (!this.rows.delete(id)) this.room--;
    this.rows.set(id, row);
    return row;
  }

  /** Of a row that stays, only what names it or can change is read. It stops when no entry could hold more. */
  private async read(model: Model, by: readonly Field[], wanted: readonly Values[], whole: boolean): Promise<Values[]> {
    const stamps = model.fields.filter(
      (field) => field.isUpdatedAt || field === model.version || field === model.softDelete,
    );
    const fields = whole
      ? model.fields.filter((field) => !holdsFile(model, field))
      : [...new Set([...namingFieldsOf(model), ...stamps])];
    const most = Math.max(0, this.room) + this.gone.size + this.changes.length + 1;
    const found: Values[] = [];
    for (const where of whereAnyOf(by, wanted)) {
      for (
        let skip = 0, take = 200, more = true;
        more && found.length < most && this.room >= 0;
        skip += take, take *= 2
      ) {
        const rows = await this.reader.values(model, fields, { where, orderBy: ascending(model.key), skip, take });
        found.push(...rows);
        more = rows.length === take;
        for (const row of rows) {
          this.letters += Object.values(row).reduce<number>(
            (sum, value) => sum + (typeof value === "string" ? value.length : 0),
            0,
          );
        }
        // SQLite allows NULL in a key, and such rows cannot be told apart.
        if (this.letters > mostLetters || rows.some((row) => hasNull(model.key, row))) this.room = -Infinity;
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
          await this.reader.values(model, [], { where: { AND: [where, { [field.name]: { not: null } }] } }),
        );
      }
      const held = new Set(filled.map((row) => keyOf(model.key, row)));
      for (const [key, row] of byKey) if (!held.has(key)) Object.assign(row, { [field.name]: null });
      for (const row of await this.reader.matching(model, model.key, filled.slice(0, mostFiles), [field])) {
        Object.assign(byKey.get(keyOf(model.key, row)) ?? {}, row);
      }
    }
  }
}

function idOf(model: Model, row: Values): string {
  return `${model.name}/${keyOf(model.key, row)}`;
}
