import type { Actor } from "../access/actor.js";
import type { ValueError } from "../column-types/problem.js";
import { type Client, isRoot } from "../database/client/client.js";
import type { RootConnection } from "../database/query/connection.js";
import { Repository } from "../database/read/repository.js";
import { ConstraintError, DatabaseUnavailableError } from "../database/write/errors.js";
import { runSerially } from "../database/write/transaction-queue.js";
import { UnitOfWork } from "../database/write/unit-of-work.js";
import type { RowChange } from "../merge/change.js";
import type { Conflict } from "../merge/conflict.js";
import type { Digest } from "../merge/snapshot.js";
import { nodesOf } from "../schema/model.js";
import { markConfidential, redacted } from "../util/redact.js";
import { findDeleteImpact } from "./delete-impact.js";
import { type DeleteImpact, type Done, type Outcome, type Stopped, isDone } from "./outcome.js";
import { findPurges } from "./purges.js";
import { confidentialTexts, redactIssues } from "./redact.js";
import { reloadAndMerge } from "./reload-and-merge.js";
import type { SaveCommand } from "./save-command.js";
import { SaveSteps } from "./save-steps.js";
import { ChangeTree } from "./user-code/change-tree.js";
import { checkAllRules } from "./all-rules.js";
import { issuesFromConstraintError } from "./validation/database-errors.js";
import type { ValidationIssue } from "./validation/issue.js";
import { Rules } from "./validation/rules.js";
import { applyScopeDefaults } from "./validation/scopes.js";
import { findMissingValues } from "./validation/validate.js";
import { estimateDerived } from "./derived/in-advance.js";

export interface WriteOptions<Extra> {
  /** The caller's transaction. Without one, the save opens its own. */
  readonly tx?: Client;
  readonly dryRun?: boolean;
  readonly readsCascades?: boolean;
  /** The last step inside the transaction, such as writing the history. What it returns comes back as `extra`. */
  readonly finish: (unit: UnitOfWork, done: Done) => Promise<Extra>;
}

export interface WriteResult<Extra> {
  readonly outcome: Outcome;
  /** Absent when the save was stopped. */
  readonly extra?: Extra;
}

export interface SavePreview {
  readonly changes: readonly RowChange[];
  readonly conflicts: readonly Conflict[];
  readonly impact: DeleteImpact;
}

/** Runs the steps of a save in a transaction, and turns the database's errors into outcomes. Every write passes here. */
export class WritePath {
  private readonly rules = new Rules();

  constructor(
    private readonly connection: RootConnection,
    private readonly digest: Digest,
  ) {}

  async write<Extra>(command: SaveCommand, actor: Actor, options: WriteOptions<Extra>): Promise<WriteResult<Extra>> {
    const { tx, dryRun, readsCascades = false, finish } = options;
    const problem = dryRun && this.findTableWithoutRollback(command);
    if (problem) return { outcome: { kind: "invalid", issues: [{ problem }], conflicts: [] } };
    const client = tx ?? this.connection.client;
    const steps = new SaveSteps({ command, actor, digest: this.digest, rules: this.rules, readsCascades });
    const work = async (unit: UnitOfWork): Promise<WriteResult<Extra>> => {
      const outcome = await steps.run(unit);
      // A conflict is found before anything is written.
      if (isDone(outcome) ? dryRun : outcome.kind !== "conflict") unit.setRollbackOnly();
      return isDone(outcome) ? { outcome, extra: await finish(unit, outcome) } : { outcome };
    };
    try {
      if (isRoot(client)) return await UnitOfWork.run({ ...this.connection, client }, actor, work, command.keys.length);
      return await runSerially(client, () => UnitOfWork.join({ ...this.connection, client }, actor, work));
    } catch (error) {
      return { outcome: errorToOutcome(error, actor, steps.lastMerge) };
    }
  }

  findTableWithoutRollback({ node }: SaveCommand): ValueError | undefined {
    const graph = this.connection.graphs?.latest;
    const models = nodesOf(node).flatMap(({ model, links }) => [
      model,
      ...links.map(({ relation }) => relation.target),
    ]);
    const table = models.map((model) => graph?.tableOf(model)).find((each) => each?.engineWithoutRollback);
    return table && { code: "noRollback", params: { table: table.name, engine: table.engineWithoutRollback! } };
  }

  /** Returns what a command would change, without running rules or hooks. It takes no lock and writes nothing. */
  async preview(command: SaveCommand, actor: Actor): Promise<SavePreview> {
    const context = { repository: new Repository(this.connection), actor };
    const { changes, outer, conflicts } = await reloadAndMerge(context, command, this.digest);
    await estimateDerived(context.repository, new ChangeTree(changes));
    const all = [...changes, ...outer, ...(await findPurges(context, changes))];
    return {
      changes: all,
      conflicts,
      impact: await findDeleteImpact(context, all, this.digest, command.confirmsFinal),
    };
  }

  /** Validates a command without writing it. Hooks and the database's own constraints are therefore not checked. */
  async check(command: SaveCommand, actor: Actor): Promise<ValidationIssue[]> {
    const context = { repository: new Repository(this.connection), actor };
    const { changes } = await reloadAndMerge(context, command, this.digest);
    applyScopeDefaults(actor, changes);
    const issues = await checkAllRules(
      context,
      this.connection.client,
      this.rules,
      command,
      new ChangeTree(changes),
      changes,
    );
    const mayBeFilled = nodesOf(command.node).some(({ model }) => model.hooks.beforeSave);
    const missing = mayBeFilled ? [] : changes.flatMap(findMissingValues);
    return redactIssues([...issues, ...missing], confidentialTexts(actor, changes));
  }
}

/** Throws the error again if the user can do nothing about it. */
function errorToOutcome(error: unknown, actor: Actor, { changes, conflicts }: SaveSteps["lastMerge"]): Stopped {
  const confidential = confidentialTexts(actor, changes);
  if (error instanceof ConstraintError) {
    const refusal = error.reason === "rule" ? redacted(error.message, confidential) : undefined;
    return {
      kind: "invalid",
      issues: redactIssues(issuesFromConstraintError(error), confidential),
      conflicts,
      refusal,
    };
  }
  const cause = markConfidential(error, confidential);
  if (!(cause instanceof DatabaseUnavailableError)) throw cause;
  return cause.uncertain
    ? { kind: "uncertain", exact: false, conflicts, cause }
    : { kind: "unavailable", conflicts, cause };
}
