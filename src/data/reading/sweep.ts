import { type RowChange, groupByModel } from "../../graph/change.js";
import { frees } from "../../graph/tuples.js";
import {
  type Field,
  type Link,
  type Model,
  type Relation,
  holdsKey,
  isImplicit,
  isOneToMany,
} from "../../schema/model.js";
import { keyOf, rename, valuesOfKeys } from "../../schema/row-key.js";
import { addTo } from "../../values/add-to.js";
import type { Values } from "../../values/value.js";
import type { Row } from "../client.js";
import { selectOf, valuesOfRow } from "../convert.js";
import { whereAnyOf } from "../where.js";
import { effectOf, foreignKeys } from "./impact.js";
import type { Reader } from "./reader.js";

/** A row outside the form that a save deletes by a cascade, or whose foreign key it changes. */
export interface SweptRow {
  readonly model: Model;
  readonly deleted: boolean;
  /** It lacks the files that were too many to read. */
  readonly before: Values;
  /** The row of the save, or the swept row, that takes it along; and the relation from there. */
  readonly cause: RowChange | SweptRow | undefined;
  readonly via: Relation;
}

export interface Sweep {
  readonly rows: readonly SweptRow[];
  /** The links that each deleted row had. */
  readonly links: ReadonlyMap<RowChange | SweptRow, ReadonlyMap<Link, readonly string[]>>;
  /** False when it stopped at the limit. */
  readonly complete: boolean;
}

type Doomed = RowChange | SweptRow;

/** More files than this in one table are not read, because each may be megabytes long. */
const mostFiles = 50;

/** Reads what a save is about to do beyond its own rows. `most` counts rows and links. */
export async function sweepOf(reader: Reader, changes: readonly RowChange[], most: number): Promise<Sweep> {
  const sweeper = new Sweeper(reader, changes, most);
  await sweeper.followDeletes();
  await sweeper.followLinks();
  return { rows: [...sweeper.rows.values()], links: sweeper.links, complete: sweeper.room >= 0 };
}

export function holdsFile(model: Model, field: Field): boolean {
  const identifying = [...model.uniques, ...model.relations.map(({ fields }) => fields)].flat();
  return field.type.kind === "bytes" && !identifying.includes(field);
}

class Sweeper {
  readonly rows = new Map<string, SweptRow>();
  readonly links = new Map<Doomed, Map<Link, string[]>>();
  /** Rows and links that are known to go. */
  private readonly gone = new Set<string>();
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
        for (const before of await this.read(model, model.key, valuesOfKeys(model.key, [...added, ...removed]))) {
          this.note({ model, deleted: false, before, cause, via });
        }
      }
    }
  }

  private async referrers(via: Relation, doomed: readonly Doomed[], link: Link | undefined): Promise<void> {
    const { model, fields, references } = via.back;
    const deleted = !!link || effectOf(via.back) === "delete";
    const causes = new Map(doomed.map((row) => [keyOf(references, row.before), row]));
    const movedAway = this.changes.filter((change) => change.node.model === model && frees(change, fields));
    const spared = new Set(movedAway.map(({ before }) => idOf(model, before)));

    const found: SweptRow[] = [];
    for (const before of await this.read(
      model,
      fields,
      foreignKeys(
        via.back,
        doomed.map((row) => row.before),
      ),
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
    const select = { [name]: { select: selectOf(target.key), take: this.room + 1 } };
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
  private note(row: SweptRow): SweptRow {
    const id = idOf(row.model, row.before);
    if (this.rows.has(id) && !row.deleted) return row;
    if (!this.rows.delete(id)) this.room--;
    this.rows.set(id, row);
    return row;
  }

  private async read(model: Model, by: readonly Field[], wanted: readonly Values[]): Promise<Values[]> {
    const fields = model.fields.filter((field) => !holdsFile(model, field));
    const take = Math.max(0, this.room) + this.gone.size + this.changes.length + 1;
    let found: Values[] = [];
    for (const where of whereAnyOf(by, wanted)) {
      if (found.length < take) found = found.concat(await this.reader.values(model, fields, { where, take }));
    }
    return found;
  }

  private async readFiles(model: Model, rows: readonly SweptRow[]): Promise<void> {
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
