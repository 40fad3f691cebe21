import { type Actor, system } from "../access/actor.js";
import { type Client, isRoot } from "../database/client/client.js";
import type { RootConnection } from "../database/query/connection.js";
import { Repository } from "../database/read/repository.js";
import { runSerially } from "../database/write/transaction-queue.js";
import { UnitOfWork } from "../database/write/unit-of-work.js";
import { ConstraintError } from "../database/write/errors.js";
import { type RowChange, actionOf, isRemoval, isWritten, isRootChange } from "../merge/change.js";
import type { Conflict } from "../merge/conflict.js";
import type { Digest } from "../merge/snapshot.js";
import { nodesOf } from "../schema/model.js";
import { keyOf } from "../schema/row-key.js";
import { markConfidential, redacted } from "../util/redact.js";
import { checkClassRules } from "./validation/class-rules.js";
import { confidentialTexts, redactIssues } from "./redact.js";
import type { SaveContext } from "./validation/findings.js";
import { Hooks } from "./hooks.js";
import type { SaveCommand, PreparedChanges } from "./save-command.js";
import type { Done, Outcome, DeleteImpact, Saved } from "./outcome.js";
import { checkOuterCounts, listMoves, findMovedRows } from "./validation/outer-counts.js";
import { ChangeTree } from "./user-code/change-tree.js";
import { findPurges } from "./purges.js";
import { findDeleteImpact } from "./delete-impact.js";
import { issuesFromConstraintError } from "./validation/database-errors.js";
import { reloadAndMerge } from "./reload-and-merge.js";
import { Rules } from "./validation/rules.js";
import { checkScopes, applyScopeDefaults } from "./validation/scopes.js";
import { findMissingValues, validate } from "./validation/validate.js";
import type { ValidationIssue } from "./validation/issue.js";

export interface WriteOptions {
  /** The caller's transaction. A client that is in none gets one of its own. */
  readonly tx?: Client;
  readonly dryRun?: boolean;
  /** The last thing before the first write. */
  readonly beforeWrite?: (unit: UnitOfWork, changes: readonly RowChange[]) => Promise<void>;
  /** The last thing inside the transaction. */
  readonly finish?: (unit: UnitOfWork, done: Done) => Promise<void>;
  readonly onConflicts?: (conflicts: readonly Conflict[]) => void;
}

export interface SavePreview {
  readonly changes: readonly RowChange[];
  readonly conflicts: readonly Conflict[];
  readonly reach: DeleteImpact;
}

/** Carries an outcome out of a transaction that must not commit. */
class Rollback extends Error {
  constructor(readonly outcome: Outcome) {
    super("The save is rolled back.");
  }
}

const pastTense = { create: "created", update: "updated", delete: "deleted" } as const;

/** The one write path: lock, reload, merge, authorize, validate, plan and apply, in one transaction. */
export class WritePath {
  private readonly rules = new Rules();

  constructor(
    private readonly connection: RootConnection,
    private readonly digest: Digest,
  ) {}

  async write(command: SaveCommand, actor: Actor, manner: WriteOptions): Promise<Outcome> {
    const { tx, dryRun, finish, onConflicts } = manner;
    let [conflicts, changes]: [readonly Conflict[], readonly RowChange[]] = [[], []];
    const work = async (unit: UnitOfWork): Promise<Outcome> => {
      await unit.lock(
        command.node,
        command.keys.filter((key) => key !== undefined),
      );
      const merged = await reloadAndMerge(
        { repository: unit.repository, actor, lock: unit.lock },
        command,
        this.digest,
      );
      ({ conflicts, changes } = merged);
      onConflicts?.(conflicts);
      if (conflicts.some(({ chosen }) => !chosen)) return { kind: "conflict", conflicts };
      const done = await this.apply(unit, actor, command, merged, manner);
      await finish?.(unit, done);
      if (dryRun) throw new Rollback(done);
      return done;
    };
    try {
      const client = tx ?? this.connection.client;
      if (isRoot(client)) return await UnitOfWork.run({ ...this.connection, client }, actor, work, command.keys.length);
      return await runSerially(client, () => UnitOfWork.join({ ...this.connection, client }, actor, work));
    } catch (error) {
      if (error instanceof Rollback) return error.outcome;
      const confidential = confidentialTexts(actor, changes);
      if (!(error instanceof ConstraintError)) throw markConfidential(error, confidential);
      const refusal = error.reason === "rule" ? redacted(error.message, confidential) : undefined;
      return {
        kind: "invalid",
        issues: redactIssues(issuesFromConstraintError(error), confidential),
        conflicts,
        refusal,
      };
    }
  }

  /** What an intent would do, before rules and hooks have had their say. It takes no lock and writes nothing. */
  async preview(command: SaveCommand, actor: Actor): Promise<SavePreview> {
    const lookUp = { repository: new Repository(this.connection), actor };
    const { changes, outer, conflicts } = await reloadAndMerge(lookUp, command, this.digest);
    const all = [...changes, ...outer, ...(await findPurges(lookUp, changes))];
    return { changes: all, conflicts, reach: await findDeleteImpact(lookUp, all, this.digest) };
  }

  /** What the schema and the rules have against an intent. Hooks and the database speak only when it is written. */
  async check(command: SaveCommand, actor: Actor): Promise<ValidationIssue[]> {
    const lookUp = { repository: new Repository(this.connection), actor };
    const { changes } = await reloadAndMerge(lookUp, command, this.digest);
    applyScopeDefaults(actor, changes);
    const issues = await this.faultsOf(lookUp, this.connection.client, new ChangeTree(changes), changes, command);
    const mayBeFilled = nodesOf(command.node).some(({ model }) => model.hooks.beforeSave);
    return redactIssues(
      [...issues, ...(mayBeFilled ? [] : changes.flatMap(findMissingValues))],
      confidentialTexts(actor, changes),
    );
  }

  private async faultsOf(
    lookUp: SaveContext,
    client: Client,
    tree: ChangeTree,
    changes: readonly RowChange[],
    { restoration }: SaveCommand,
  ): Promise<ValidationIssue[]> {
    const issues = await validate(lookUp, this.rules, changes, restoration !== undefined);
    return [...issues, ...(await checkClassRules(tree, client, lookUp.actor, issues))];
  }

  private async apply(
    unit: UnitOfWork,
    actor: Actor,
    command: SaveCommand,
    { changes, outer, conflicts, kept }: PreparedChanges,
    { beforeWrite }: WriteOptions,
  ): Promise<Done> {
    const tree = new ChangeTree(changes);
    const tops = changes.filter((change) => isRootChange(change) && tree.writtenUnder(change).length > 0);
    const [root = changes[0]] = tops;
    if (!root) return { kind: "gone" };
    const { model } = root.node;
    const merged = [...changes, ...outer];
    if (!merged.some(isWritten)) return { kind: "unchanged", key: keyOf(model.key, root.before), kept };
    const lookUp = { repository: unit.repository, actor };
    const hooks = new Hooks(tree, actor);
    const stopFor = (issues: readonly ValidationIssue[]): void => {
      if (issues.length === 0) return;
      throw new Rollback({
        kind: "invalid",
        issues: redactIssues(issues, confidentialTexts(actor, merged)),
        conflicts,
      });
    };

    applyScopeDefaults(actor, changes);
    const withPurges = [...merged, ...(await findPurges(lookUp, changes))];
    unit.add(withPurges);
    stopFor(await this.faultsOf(lookUp, unit.client, tree, merged, command));
    const reach = await findDeleteImpact(lookUp, withPurges, this.digest);
    if (reach.blocked) {
      throw new Rollback({ kind: "blocked", reach, conflicts });
    }
    if (reach.confirmationHash !== "" && !command.accepts(reach.confirmationHash, changes)) {
      throw new Rollback({ kind: "unconfirmed", reach, conflicts });
    }
    stopFor(await hooks.inTransaction("beforeSave", unit));
    stopFor(merged.flatMap(findMissingValues));

    const taken = await findMovedRows(lookUp, changes);
    await beforeWrite?.(unit, withPurges);
    tree.valuesOf = await unit.flush(command.progress);

    stopFor(await checkOuterCounts(unit, lookUp, [...listMoves(merged, tree.valuesOf), ...taken]));
    stopFor(await hooks.inTransaction("afterSave", unit));
    stopFor(await checkScopes(lookUp, merged, tree.valuesOf, hooks.has("afterSave")));

    const values = tree.valuesOf(root);
    const saved: Saved = {
      kind: "saved",
      action: pastTense[actionOf(root)],
      key: keyOf(model.key, values),
      values,
      count: tops.length,
      changes,
      kept,
      tree,
      hooks,
    };
    const related = { via: [], fields: model.key, values };
    // A hook may have deleted the record, as when its last line went.
    const vanished =
      hooks.has("afterSave") &&
      command.keys.length === 1 &&
      !isRemoval(root) &&
      (await unit.repository.count(system, model, { related })) === 0;
    return vanished ? { ...saved, action: "deleted" } : saved;
  }
}
