// What happens inside the transaction of a save. docs/architecture.md draws the same steps.
import { type Actor, system } from "../access/actor.js";
import type { CascadedRows } from "../database/read/cascaded-rows.js";
import type { UnitOfWork } from "../database/write/unit-of-work.js";
import { maxEntryRows } from "../history/record.js";
import { type RowChange, actionOf, isRemoval, isRootChange, isWritten } from "../merge/change.js";
import type { Digest } from "../merge/snapshot.js";
import { keyOf } from "../schema/row-key.js";
import { findDeleteImpact } from "./delete-impact.js";
import { Hooks } from "./hooks.js";
import type { Outcome, Saved, Stopped, DeleteImpact } from "./outcome.js";
import { findPurges } from "./purges.js";
import { confidentialTexts, redactIssues } from "./redact.js";
import { reloadAndMerge } from "./reload-and-merge.js";
import type { PreparedChanges, SaveCommand } from "./save-command.js";
import { ChangeTree } from "./user-code/change-tree.js";
import { checkAllRules } from "./all-rules.js";
import type { SaveContext } from "./validation/issue-collector.js";
import type { ValidationIssue } from "./validation/issue.js";
import { type Move, checkOuterCounts, findMovedRows, listMoves } from "./validation/outer-counts.js";
import type { Rules } from "./validation/rules.js";
import { applyScopeDefaults, checkScopes } from "./validation/scopes.js";
import { findMissingValues } from "./validation/validate.js";
import { type TypedPassword, checkPasswordsHashed, findUnhashedPasswords } from "./validation/password-hashes.js";
import { type Reach, noReach } from "../database/read/reach.js";
import { UserCodeError } from "./user-code/run.js";
import { DerivedValues } from "./derived/derived-values.js";
import { deriveInAdvance } from "./derived/in-advance.js";

export interface SaveSettings {
  readonly command: SaveCommand;
  readonly actor: Actor;
  readonly digest: Digest;
  readonly rules: Rules;
  /** Whether to read the rows that cascades will reach, which the history needs. */
  readonly readsCascades: boolean;
}

/** The result of the merge, in the forms that the later steps need. */
interface MergeResult extends PreparedChanges {
  /** The changes inside and outside the aggregate. */
  readonly rows: readonly RowChange[];
  /** The root of each record in which something is written. */
  readonly roots: readonly RowChange[];
  readonly tree: ChangeTree;
  readonly hooks: Hooks;
}

interface Applied {
  readonly cascaded: CascadedRows;
  readonly reach: Reach;
  readonly mismatches: Saved["mismatches"];
  readonly moves: readonly Move[];
  readonly passwords: readonly TypedPassword[];
}

export const noCascadedRows: CascadedRows = { rows: [], links: new Map(), complete: true };

const pastTense = { create: "created", update: "updated", delete: "deleted" } as const;

/** One save. `run` is called again, in a new transaction, after a deadlock. */
export class SaveSteps {
  /** The latest merge. An error at any later point, the commit included, is reported with its conflicts. */
  lastMerge: Pick<PreparedChanges, "changes" | "conflicts"> = { changes: [], conflicts: [] };

  constructor(private readonly settings: SaveSettings) {}

  async run(unit: UnitOfWork): Promise<Outcome> {
    const derived = new DerivedValues(unit);
    await this.lock(unit, derived);
    const merged = await this.reloadAndMerge(unit);
    const settled = outcomeWithoutWriting(merged, this.settings.command.action !== undefined);
    if (settled) return settled;

    const allChanges = await this.authorize(unit, merged);
    const invalid = await this.validate(unit, merged);
    if (invalid) return invalid;
    const { digest, command } = this.settings;
    const impact = await findDeleteImpact(this.contextFor(unit), allChanges, digest, command.confirmsFinal);
    const stoppedBefore =
      this.checkDeleteImpact(merged, impact) ??
      this.stopFor(merged, await derived.prepare(allChanges)) ??
      (await this.runHooks("beforeSave", unit, merged)) ??
      this.stopFor(merged, await deriveInAdvance(unit.repository, merged.tree)) ??
      this.checkRequiredValues(merged);
    if (stoppedBefore) return stoppedBefore;

    const applied = await this.planAndApply(unit, merged, allChanges, impact.reach);
    const stoppedAfter =
      (await this.checkRowLimits(unit, merged, applied)) ??
      (await this.runHooks("afterSave", unit, merged)) ??
      (await this.runAction(unit)) ??
      (await this.updateDerived(derived, merged, allChanges)) ??
      (await this.checkPasswords(unit, merged, applied)) ??
      (await this.checkScopes(unit, merged));
    return stoppedAfter ?? this.describe(unit, merged, allChanges, applied);
  }

  private async lock(unit: UnitOfWork, derived: DerivedValues): Promise<void> {
    const { node, keys } = this.settings.command;
    const existing = keys.filter((key) => key !== undefined);
    await derived.lockOwnersOf(node.model, existing);
    await unit.lock(node, existing);
  }

  private async reloadAndMerge(unit: UnitOfWork): Promise<MergeResult> {
    const { command, actor, digest } = this.settings;
    const merged = await reloadAndMerge({ ...this.contextFor(unit), lock: unit.lock }, command, digest);
    this.lastMerge = merged;
    const { changes, outer } = merged;
    const tree = new ChangeTree(changes);
    const roots = changes.filter(
      (change) => isRootChange(change) && (command.action || tree.writtenUnder(change).length > 0),
    );
    return { ...merged, rows: [...changes, ...outer], roots, tree, hooks: new Hooks(tree, actor) };
  }

  /** Hands the changes to the unit of work, which throws if the user may not make one. Returns all that it was given. */
  private async authorize(unit: UnitOfWork, { changes, rows }: MergeResult): Promise<RowChange[]> {
    applyScopeDefaults(this.settings.actor, changes);
    const allChanges = [...rows, ...(await findPurges(this.contextFor(unit), changes))];
    unit.add(allChanges);
    return allChanges;
  }

  private async validate(unit: UnitOfWork, merged: MergeResult): Promise<Stopped | undefined> {
    const { rules, command } = this.settings;
    return this.stopFor(
      merged,
      await checkAllRules(this.contextFor(unit), unit.client, rules, command, merged.tree, merged.rows),
    );
  }

  private checkDeleteImpact({ changes, conflicts }: MergeResult, impact: DeleteImpact): Stopped | undefined {
    const { command } = this.settings;
    if (impact.blocked) return { kind: "blocked", impact, conflicts };
    const isConfirmed = impact.confirmationHash === "" || command.accepts(impact.confirmationHash, changes);
    return isConfirmed ? undefined : { kind: "unconfirmed", impact, conflicts };
  }

  private async runHooks(
    name: "beforeSave" | "afterSave",
    unit: UnitOfWork,
    merged: MergeResult,
  ): Promise<Stopped | undefined> {
    return this.stopFor(merged, await merged.hooks.inTransaction(name, unit));
  }

  private async runAction(unit: UnitOfWork): Promise<undefined> {
    const { action } = this.settings.command;
    if (!action || (await unit.lend((tx) => action.run(tx).then(() => true)))) return undefined;
    throw new UserCodeError(
      `The action "${action.label}" ended the transaction, or caught an error of the database that had.`,
    );
  }

  private async updateDerived(
    derived: DerivedValues,
    merged: MergeResult,
    changes: readonly RowChange[],
  ): Promise<Stopped | undefined> {
    // An action's own code may have written to any row of its records.
    const touched = this.settings.command.action ? changes : changes.filter(isWritten);
    return this.stopFor(merged, await derived.update(merged.tree, changes, touched));
  }

  /** This comes after the hooks, which may supply a required value. */
  private checkRequiredValues(merged: MergeResult): Stopped | undefined {
    return this.stopFor(merged, merged.rows.flatMap(findMissingValues));
  }

  private async planAndApply(
    unit: UnitOfWork,
    { changes, rows, tree, hooks, images }: MergeResult,
    allChanges: readonly RowChange[],
    reached: Reach,
  ): Promise<Applied> {
    const { command, readsCascades } = this.settings;
    // None of these can be read once the rows are written.
    const passwords = await findUnhashedPasswords(this.contextFor(unit), changes);
    const taken = await findMovedRows(this.contextFor(unit), changes);
    const cascaded = readsCascades ? await unit.repository.cascadedRows(allChanges, maxEntryRows) : noCascadedRows;
    const reach = readsCascades
      ? await this.readImages(unit, allChanges, hooks.has("beforeSave") ? undefined : reached)
      : noReach;
    const { valuesOf, mismatches } = await unit.flush(command.progress, images);
    tree.valuesOf = valuesOf;
    return { cascaded, reach, mismatches, passwords, moves: [...listMoves(rows, tree.valuesOf), ...taken] };
  }

  /** `known` is what the deletes reach, unless a hook may have changed that. */
  private async readImages(
    { repository }: UnitOfWork,
    changes: readonly RowChange[],
    known: Reach | undefined,
  ): Promise<Reach> {
    const reach = known ?? (await repository.readReach(changes, maxEntryRows));
    return { ...reach, images: [...reach.images, ...(await repository.readOverwritten(changes, maxEntryRows))] };
  }

  /** Checks `minRows` and `maxRows` of the other records that rows have entered or left. */
  private async checkRowLimits(
    unit: UnitOfWork,
    merged: MergeResult,
    { moves }: Applied,
  ): Promise<Stopped | undefined> {
    return this.stopFor(merged, await checkOuterCounts(unit, this.contextFor(unit), moves));
  }

  private async checkPasswords(
    unit: UnitOfWork,
    merged: MergeResult,
    { passwords }: Applied,
  ): Promise<Stopped | undefined> {
    return this.stopFor(merged, await checkPasswordsHashed(this.contextFor(unit), passwords, merged.tree.valuesOf));
  }

  private async checkScopes(unit: UnitOfWork, merged: MergeResult): Promise<Stopped | undefined> {
    const { rows, tree, hooks } = merged;
    return this.stopFor(
      merged,
      await checkScopes(
        this.contextFor(unit),
        rows,
        tree.valuesOf,
        hooks.has("afterSave") || !!this.settings.command.action,
      ),
    );
  }

  private async describe(
    unit: UnitOfWork,
    { changes, kept, roots, tree, hooks }: MergeResult,
    allChanges: readonly RowChange[],
    { cascaded, reach, mismatches }: Applied,
  ): Promise<Saved> {
    const root = roots[0] ?? changes[0]!;
    const { model } = root.node;
    const values = tree.valuesOf(root);
    // A hook may have deleted the record, as when its last line was removed.
    const isDeletedByHook =
      hooks.has("afterSave") &&
      this.settings.command.keys.length === 1 &&
      !isRemoval(root) &&
      (await unit.repository.count(system, model, { related: { via: [], fields: model.key, values } })) === 0;
    const action = isDeletedByHook ? "deleted" : pastTense[actionOf(root)];
    return {
      kind: "saved",
      action,
      key: keyOf(model.key, values),
      values,
      count: roots.length,
      changes,
      allChanges,
      cascaded,
      reach,
      mismatches,
      ranAction: this.settings.command.action?.label,
      kept,
      tree,
      hooks,
    };
  }

  private stopFor({ rows, conflicts }: MergeResult, issues: readonly ValidationIssue[]): Stopped | undefined {
    if (issues.length === 0) return undefined;
    return { kind: "invalid", issues: redactIssues(issues, confidentialTexts(this.settings.actor, rows)), conflicts };
  }

  private contextFor({ repository }: UnitOfWork): SaveContext {
    return { repository, actor: this.settings.actor };
  }
}

/** The outcome of a save that has an open conflict, or nothing to write. */
function outcomeWithoutWriting(
  { changes, rows, roots, conflicts, kept }: MergeResult,
  runsAction: boolean,
): Outcome | undefined {
  if (conflicts.some(({ chosen }) => !chosen)) return { kind: "conflict", conflicts };
  const root = roots[0] ?? changes[0];
  if (!root) return { kind: "gone" };
  return runsAction || rows.some(isWritten)
    ? undefined
    : { kind: "unchanged", key: keyOf(root.node.model.key, root.before), kept };
}
