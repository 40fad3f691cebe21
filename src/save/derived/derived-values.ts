import { system } from "../../access/actor.js";
import type { ValueError } from "../../column-types/problem.js";
import type { Value, Values } from "../../column-types/value.js";
import type { UnitOfWork } from "../../database/write/unit-of-work.js";
import { type RowChange, amend, createUpdate, isWritten, raiseVersions } from "../../merge/change.js";
import type { Model } from "../../schema/model.js";
import { groupBy } from "../../util/group-by.js";
import { RecordReader } from "../records/record-reader.js";
import { type ChangeTree, intendedValues } from "../user-code/change-tree.js";
import type { ValidationIssue } from "../validation/issue.js";
import { cannotHold, deriveRow, differs } from "./derive-row.js";
import { type ModelRow, affectsDerived, cascadesToDerived, hasDerivedFields, idOf, listByHeight } from "./owners.js";
import { joinFieldsOf } from "../../schema/foreign-keys.js";

const maxCascadedRows = 1_000_000;

/** Keeps derived values right in one transaction, in the saved aggregate and in the records that own its rows. */
export class DerivedValues {
  private readonly locked = new Set<string>();
  private cascaded: readonly ModelRow[] = [];

  constructor(private readonly unit: UnitOfWork) {}

  /** Call it before the rows are locked. An owner's form locks from the top down, and the other order could deadlock. */
  async lockOwnersOf(model: Model, keys: readonly Values[]): Promise<void> {
    const owners = model.owners.filter(({ target }) => affectsDerived(target));
    if (owners.length === 0) return;
    const fields = owners.flatMap((relation) => joinFieldsOf(relation)[0]);
    const found = await this.unit.repository.find(system, model, model.key, keys, fields);
    const rows = found.map((values) => ({ model, values }));
    await this.lockAbove(rows, rows);
  }

  /** Call it before writing. It locks the owners that rows will join, and notes the rows that cascades will reach. */
  async prepare(changes: readonly RowChange[]): Promise<ValidationIssue[]> {
    const deleted = new Set(changes.flatMap(({ kind, node }) => (kind === "delete" ? node.model : [])));
    if ([...deleted].some(cascadesToDerived)) {
      const { rows, complete } = await this.unit.repository.cascadedRows(changes, maxCascadedRows);
      if (!complete) return [{ problem: { code: "tooMuchToDerive" } }];
      this.cascaded = rows.map(({ model, before }) => ({ model, values: before }));
    }
    await this.lockAffected(changes, changes.filter(isWritten), intendedValues);
    return [];
  }

  /**
   * Computes the values again from what the database now holds, and writes those that differ. `touched` are the rows of
   * `changes` that may have been written.
   */
  async update(
    tree: ChangeTree,
    changes: readonly RowChange[],
    touched: readonly RowChange[],
  ): Promise<ValidationIssue[]> {
    const { valuesOf } = tree;
    const levels = await this.lockAffected(changes, touched, valuesOf);
    if (levels.length === 0) return [];
    const kept = changes.filter((change) => hasDerivedFields(change.node.model) && change.kind !== "delete");
    const byId = new Map(kept.map((change) => [idOf({ model: change.node.model, values: valuesOf(change) }), change]));
    const corrections = new Map<RowChange, Values>();
    for (const level of levels) {
      const { updates, errors } = await this.findOutdated(level);
      if (errors.length > 0) return errors.map((problem) => ({ problem }));
      for (const update of updates) {
        const change = byId.get(idOf({ model: update.node.model, values: update.before }));
        if (!change || !isWritten(change)) raiseVersions([update]);
        if (change) corrections.set(change, update.set);
      }
      await this.unit.writeUnchecked(updates);
    }
    for (const [change, values] of corrections) amend(change, values);
    tree.valuesOf = (change) =>
      corrections.has(change) ? { ...valuesOf(change), ...corrections.get(change) } : valuesOf(change);
    return [];
  }

  private async findOutdated(rows: readonly ModelRow[]): Promise<{ updates: RowChange[]; errors: ValueError[] }> {
    const reader = new RecordReader({ repository: this.unit.repository, actor: system });
    const [updates, errors]: [RowChange[], ValueError[]] = [[], []];
    for (const [model, own] of groupBy(rows, (row) => row.model)) {
      const keys = hasDerivedFields(model) ? own.map(({ values }) => values) : [];
      for (const row of await reader.loader.find(model, model.key, keys)) {
        const before = row.values;
        const set: Record<string, Value> = {};
        for (const { field, result } of await deriveRow(reader, row)) {
          if (result?.kind === "problem") errors.push(cannotHold(field, result.problem));
          else if (result && differs(field, before, result.value)) set[field.name] = result.value;
        }
        if (Object.keys(set).length > 0) updates.push(createUpdate(model, before, set));
      }
    }
    return { updates, errors };
  }

  /** Locks the owners of the touched rows, old and new, and returns those rows and their owners by height. */
  private lockAffected(
    changes: readonly RowChange[],
    touched: readonly RowChange[],
    valuesOf: (change: RowChange) => Values,
  ): Promise<ModelRow[][]> {
    const toRows = (some: readonly RowChange[], read: typeof valuesOf): ModelRow[] =>
      some.flatMap((change) =>
        affectsDerived(change.node.model) ? { model: change.node.model, values: read(change) } : [],
      );
    const stored = touched.filter(({ kind }) => kind !== "insert");
    const rows = [...toRows(stored, ({ before }) => before), ...toRows(touched, valuesOf), ...this.cascaded];
    const inAggregate = changes.filter(({ entity, kind }) => entity ?? kind === "insert");
    return this.lockAbove(rows, toRows(inAggregate, valuesOf));
  }

  private async lockAbove(rows: readonly ModelRow[], own: readonly ModelRow[]): Promise<ModelRow[][]> {
    const levels = await listByHeight(this.unit.repository, rows, own);
    const skipped = new Set(own.map(idOf));
    for (const level of levels.toReversed()) {
      const open = level.filter(
        (row) => hasDerivedFields(row.model) && !skipped.has(idOf(row)) && !this.locked.has(idOf(row)),
      );
      for (const [model, group] of groupBy(open, (row) => row.model)) {
        await this.unit.lock(
          { model, children: [] },
          group.map(({ values }) => values),
        );
      }
      for (const row of open) this.locked.add(idOf(row));
    }
    return levels;
  }
}
