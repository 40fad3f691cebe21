import type { RowChange } from "../../graph/change.js";
import type { Link, Model } from "../../schema/model.js";
import { rename, valuesOfKeys } from "../../schema/row-key.js";
import type { Values } from "../../values/value.js";
import { type Client, type Delegate, type Where, delegateOf } from "../client.js";
import { dataOf, selectOf, valuesOfRow } from "../convert.js";
import { isRemovable } from "../reading/impact.js";
import { whereAnyOf, whereEqual } from "../where.js";
import type { LiveRows } from "./live-rows.js";

/** The statements that change the user's tables. Only the unit of work makes one. */
export class Writer {
  constructor(
    private readonly client: Client,
    private readonly live: LiveRows,
  ) {}

  async insert(row: RowChange, values: Values): Promise<void> {
    const { model } = row.node;
    const fields = model.fields.filter((field) => field.type.kind !== "bytes" || model.uniques.flat().includes(field));
    const created = await this.table(model).create({ data: dataOf(model.fields, values), select: selectOf(fields) });
    this.live.wrote(row, valuesOfRow(fields, created));
  }

  /** False when the row could not be found by its own key. */
  async update(row: RowChange, values: Values): Promise<boolean> {
    const { model } = row.node;
    const where = whereEqual([...model.key, ...(model.version ? [model.version] : [])], this.live.of(row));
    // `update` would read the row back, in a second statement on MySQL.
    const { count } = await this.table(model).updateMany({ where, data: dataOf(model.fields, values) });
    if (count === 1) this.live.wrote(row, values);
    return count === 1;
  }

  /** The number of rows that went. */
  async delete(model: Model, rows: readonly RowChange[]): Promise<number> {
    let deleted = 0;
    for (const where of whereAnyOf(
      model.key,
      rows.map((row) => this.live.of(row)),
    )) {
      deleted += (await this.table(model).deleteMany({ where })).count;
    }
    return deleted;
  }

  async link(row: RowChange, link: Link, keys: readonly string[]): Promise<void> {
    const { relation, far } = link;
    if (!far) return this.changeImplicit(row, link, "connect", keys);
    const near = rename(relation.back.references, relation.back.fields, this.live.of(row));
    const joins = targetsOf(link, keys).map((target) => ({ ...near, ...rename(far.references, far.fields, target) }));
    await this.table(far.model).createMany({ data: joins.map((join) => dataOf(far.model.fields, join)) });
  }

  async unlink(row: RowChange, link: Link, keys: readonly string[]): Promise<void> {
    const { relation, far } = link;
    if (!far) return this.changeImplicit(row, link, "disconnect", keys);
    const near = whereEqual(
      relation.back.fields,
      rename(relation.back.references, relation.back.fields, this.live.of(row)),
    );
    for (const where of whereAnyOf(
      far.fields,
      targetsOf(link, keys).map((target) => rename(far.references, far.fields, target)),
    )) {
      await this.table(far.model).deleteMany({ where: { AND: [near, where] } });
    }
  }

  /** Empties the join tables of rows that are about to go. Implicit ones always cascade. */
  async unlinkAll(model: Model, rows: readonly RowChange[]): Promise<void> {
    for (const link of model.links.filter((each) => each.far && isRemovable(each))) {
      const { fields, references, model: joinTable } = link.relation.back;
      for (const where of whereAnyOf(
        fields,
        rows.map((row) => rename(references, fields, this.live.of(row))),
      )) {
        await this.table(joinTable).deleteMany({ where });
      }
    }
  }

  private async changeImplicit(
    row: RowChange,
    link: Link,
    verb: "connect" | "disconnect",
    keys: readonly string[],
  ): Promise<void> {
    const { model } = row.node;
    // Prisma allows an implicit many-to-many only between models with a single-field id.
    const targets: Where[] = targetsOf(link, keys).map((target) => dataOf(link.target.key, target));
    const where = dataOf(model.key, this.live.of(row));
    await this.table(model).update({ where, data: { [link.name]: { [verb]: targets } }, select: selectOf(model.key) });
  }

  private table(model: Model): Delegate {
    return delegateOf(this.client, model.name);
  }
}

function targetsOf(link: Link, keys: readonly string[]): Values[] {
  return valuesOfKeys(link.target.key, keys);
}
