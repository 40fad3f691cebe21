import type { RowChange } from "../../merge/change.js";
import { clearedValues } from "../../schema/inputs.js";
import { type Field, type Link, type Model, isLeftToTrigger } from "../../schema/model.js";
import { pick, rename, valuesOfKeys } from "../../schema/row-key.js";
import type { Values } from "../../column-types/value.js";
import { type Delegate, type Where, delegateOf } from "../client/client.js";
import type { Connection } from "../query/connection.js";
import { buildData, buildSelect } from "../query/convert.js";
import { isRemovable } from "../read/delete-impact.js";
import type { Reader } from "../read/reader.js";
import { whereAnyOf, whereEqual } from "../query/where.js";
import { tryInSavepoint } from "./attempt.js";
import { deleteRows } from "./delete-rows.js";
import { canInsertTogether, insertTogether } from "./insert-together.js";
import type { LiveRows } from "./live-rows.js";
import { ConstraintError } from "./errors.js";
import { whyUnsendable } from "./sendable.js";
import { canUpdateTogether, updateTogether } from "./update-together.js";
import { writeExactly } from "./write-exactly.js";
import { fitsPrisma, insertRow, updateRow } from "./write-row.js";
import { endsWithRecord, hasExtraColumns, isImplicit } from "../../schema/links.js";
import { ownDefaults, updatedAtValues, evaluateDefaults } from "./automatic-values.js";

/** For fewer rows, the savepoint around a batch costs more than the batch saves. */
const minBatchRows = 4;

/** Runs the statements that change the user's tables. Only the unit of work creates a Writer. */
export class Writer {
  constructor(
    private readonly connection: Connection,
    private readonly reader: Reader,
    private readonly live: LiveRows,
  ) {}

  async insert(row: RowChange, given: Values): Promise<void> {
    const { model } = row.node;
    // MySQL cannot return the key that an expression gave a row.
    const key = this.connection.dialect.provider === "mysql" && (await evaluateDefaults(this.connection, model, given));
    const values = { ...ownDefaults(model), ...key, ...given };
    await this.refuseUnsendable(row, values);
    const stored = await insertRow(this.connection, this.reader, model, values, this.fieldsToReadBack(model, values));
    if (!stored) throw new ConstraintError("unaddressable", row);
    this.live.wrote(row, stored);
  }

  /**
   * Writes rows of one model that set the same fields, in few statements. False when nothing was written, and they
   * must go one by one: extensions watch single writes, and only a single write shows which row is refused.
   */
  async tryWriteBatch(kind: "insert" | "update", rows: readonly (readonly [RowChange, Values])[]): Promise<boolean> {
    const { connection, reader, live } = this;
    const [[first, sample] = []] = rows;
    if (!first || !sample || connection.extended || rows.length < minBatchRows) return false;
    const { model } = first.node;
    const updatedAt = kind === "update" && (await this.updatedAtValuesFor(first));
    const all = rows.map(([, given]) => ({ ...(updatedAt || ownDefaults(model)), ...given }));
    if (!all.every((values) => fitsPrisma(kind, model, values))) return false;
    if (await whyUnsendable(connection, model, all)) return false;
    if (kind === "update") {
      const updates = rows.map(([row], index) => ({ row: live.of(row), values: all[index]! }));
      if (!canUpdateTogether(model, all[0]!)) return false;
      if (!(await tryInSavepoint(connection, () => updateTogether(connection, model, updates)))) return false;
      for (const [index, [row]] of rows.entries()) live.wrote(row, all[index]!);
      return true;
    }
    if (!canInsertTogether(connection, model, sample)) return false;
    const fields = this.fieldsToReadBack(model, all[0]!);
    let stored: Values[] | undefined;
    await tryInSavepoint(
      connection,
      async () => !!(stored = await insertTogether(connection, reader, model, all, fields)),
    );
    if (!stored) return false;
    for (const [index, [row]] of rows.entries()) {
      const written = { ...all[index], ...pick(fields, stored[index]!) };
      live.wrote(row, written);
      await writeExactly(connection, model, written, written);
    }
    return true;
  }

  /** False when the row could not be found by its own key. */
  async update(row: RowChange, given: Values): Promise<boolean> {
    const { model } = row.node;
    const values = { ...(await this.updatedAtValuesFor(row)), ...given };
    await this.refuseUnsendable(row, values);
    if (!(await updateRow(this.connection, model, this.live.of(row), values))) return false;
    this.live.wrote(row, values);
    return true;
  }

  /** Deletes the rows, and returns how many were deleted. */
  delete(model: Model, rows: readonly RowChange[]): Promise<number> {
    return deleteRows(
      this.connection,
      this.reader,
      model,
      rows.map((row) => this.live.of(row)),
    );
  }

  async link(row: RowChange, link: Link, keys: readonly string[]): Promise<void> {
    const { relation, far } = link;
    if (isImplicit(link)) return this.changeImplicit(row, link, "connect", keys);
    const near = rename(relation.back.references, relation.back.fields, this.live.of(row));
    if (!far) return this.updateForeignKeys(link, keys, near);
    const joins = targetsOf(link, keys).map((target) => ({ ...near, ...rename(far.references, far.fields, target) }));
    await this.table(far.model).createMany({
      data: joins.map((join) => buildData(far.model.fields, { ...ownDefaults(far.model), ...join })),
    });
  }

  async unlink(row: RowChange, link: Link, keys: readonly string[]): Promise<void> {
    const { relation, far } = link;
    if (isImplicit(link)) return this.changeImplicit(row, link, "disconnect", keys);
    const near = whereEqual(
      relation.back.fields,
      rename(relation.back.references, relation.back.fields, this.live.of(row)),
    );
    if (!far) return this.updateForeignKeys(link, keys, clearedValues(relation.back.fields), near);
    let deleted = 0;
    for (const where of whereAnyOf(
      far.fields,
      targetsOf(link, keys).map((target) => rename(far.references, far.fields, target)),
    )) {
      deleted += (await this.table(far.model).deleteMany({ where: { AND: [near, where] } })).count;
    }
    // The history keeps a link once, so an undo could not bring back each row of a repeated pair.
    if (deleted > keys.length && hasExtraColumns(link)) {
      const problem = { code: "repeatedLink", params: { models: far.model.pluralLabel } } as const;
      throw new ConstraintError("rule", row, `${far.model.name} holds a pair more than once`, problem);
    }
  }

  /** Deletes the join rows of rows that are about to be deleted. Implicit ones cascade if there are foreign keys. */
  async unlinkAll(model: Model, rows: readonly RowChange[]): Promise<void> {
    const implicit = model.emulated ? model.links.filter(isImplicit) : [];
    const data = Object.fromEntries(implicit.map(({ name }) => [name, { set: [] }]));
    for (const row of implicit.length > 0 ? rows : []) {
      await this.table(model).update({
        where: buildData(model.key, this.live.of(row)),
        data,
        select: buildSelect(model.key),
      });
    }
    for (const link of model.links.filter((each) => each.far && endsWithRecord(each) && isRemovable(each))) {
      const { fields, references, model: joinTable } = link.relation.back;
      for (const where of whereAnyOf(
        fields,
        rows.map((row) => rename(references, fields, this.live.of(row))),
      )) {
        await this.table(joinTable).deleteMany({ where });
      }
    }
  }

  /** An undo that restores a cleared reference leaves the guessed update times alone, as the database's cascade did. */
  private async updatedAtValuesFor({ node: { model }, image }: RowChange): Promise<Values> {
    const fields = image?.row.fate === "cleared" ? model.fields.filter(({ onUpdate }) => !onUpdate) : model.fields;
    return updatedAtValues(this.connection, { ...model, fields });
  }

  private async refuseUnsendable(row: RowChange, values: Values): Promise<void> {
    const found = await whyUnsendable(this.connection, row.node.model, [values]);
    if (found) {
      throw new ConstraintError("rule", row, `${found.problem.code} in ${found.columns.join(", ")}`, found.problem);
    }
  }

  private fieldsToReadBack({ fields, uniques }: Model, values: Values): Field[] {
    return fields.filter(
      (field) =>
        uniques.flat().includes(field) ||
        ((!Object.hasOwn(values, field.name) || isLeftToTrigger(field)) && this.readsBack(field)),
    );
  }

  /** Writes the foreign key of the rows of a one-to-many link. */
  private async updateForeignKeys(
    { target }: Link,
    keys: readonly string[],
    values: Values,
    only: Where = {},
  ): Promise<void> {
    const updatedAt = await updatedAtValues(this.connection, target);
    const versionIncrement = target.version &&
      !target.version.storedText && { [target.version.name]: { increment: 1 } };
    for (const where of whereAnyOf(target.key, valuesOfKeys(target.key, keys))) {
      await this.table(target).updateMany({
        where: { AND: [where, only] },
        data: { ...buildData(target.fields, { ...updatedAt, ...values }), ...versionIncrement },
      });
    }
  }

  /** Whether an insert may return the field. A default that Prisma cannot read, such as a zero date, would fail it. */
  private readsBack({ type, default: fallback, isRaw }: Field): boolean {
    const mayBeUnreadable =
      fallback?.kind === "computed" && fallback.by === "database" && this.connection.dialect.provider === "mysql";
    return !isRaw && !mayBeUnreadable && type.isReturnable;
  }

  private async changeImplicit(
    row: RowChange,
    link: Link,
    verb: "connect" | "disconnect",
    keys: readonly string[],
  ): Promise<void> {
    const { model } = row.node;
    // Prisma allows an implicit many-to-many only between models with a single-field id.
    const targets: Where[] = targetsOf(link, keys).map((target) => buildData(link.target.key, target));
    const where = buildData(model.key, this.live.of(row));
    await this.table(model).update({
      where,
      data: { [link.name]: { [verb]: targets } },
      select: buildSelect(model.key),
    });
  }

  private table(model: Model): Delegate {
    return delegateOf(this.connection.client, model.name);
  }
}

function targetsOf(link: Link, keys: readonly string[]): Values[] {
  return valuesOfKeys(link.target.key, keys);
}
