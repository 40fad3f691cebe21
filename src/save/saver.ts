import type { Actor } from "../access/actor.js";
import type { Repository } from "../database/read/repository.js";
import type { UnitOfWork } from "../database/write/unit-of-work.js";
import type { RowChange } from "../merge/change.js";
import type { Submission } from "../merge/submission.js";
import { type EntryContents, maxEntryRows, buildEntryContents } from "../history/record.js";
import { listRowTransitions } from "../history/steps.js";
import { valuesOfKey } from "../schema/row-key.js";
import type { Entry } from "../state/entry.js";
import type { History } from "../state/history.js";
import { markConfidential } from "../util/redact.js";
import { confidentialTexts } from "./redact.js";
import type { SaveCommand } from "./save-command.js";
import { type AttemptResult, IdempotencyGuard, type OnError } from "./idempotency-guard.js";
import type { Outcome } from "./outcome.js";
import { noCascadedRows } from "./save-steps.js";
import { intendedValues } from "./user-code/change-tree.js";
import type { SavePreview, WritePath } from "./write-path.js";
import type { ValidationIssue } from "./validation/issue.js";
import { type Reach, noReach } from "../database/read/reach.js";
import { recordEntry, startEntry } from "./record-entry.js";

/** A save that a user has asked for. */
export interface SaveRequest {
  readonly command: SaveCommand;
  /** The idempotency key: the same for a repeated post, and different for any other. */
  readonly token: string;
  /** The id of the entry that it undoes. */
  readonly undoes?: string;
}

/** Saves a user's command at most once, and records it in the history. */
export class Saver {
  private readonly guard: IdempotencyGuard;

  constructor(
    private readonly path: WritePath,
    private readonly repository: Repository,
    private readonly history: History,
  ) {
    this.guard = new IdempotencyGuard(history);
  }

  /** `onError` receives errors that are to be logged and not thrown. */
  async save({ command, token, undoes }: SaveRequest, actor: Actor, onError: OnError): Promise<Outcome> {
    const pending = startEntry(command, actor, token, undoes);
    const outcome = await this.guard.run(pending, () => this.attempt(command, actor, pending, onError), onError);
    if (outcome.kind === "saved") {
      await outcome.hooks.afterCommit((error) =>
        onError(markConfidential(error, confidentialTexts(actor, outcome.changes))),
      );
    }
    return outcome;
  }

  preview(command: SaveCommand, actor: Actor): Promise<SavePreview> {
    return this.path.preview(command, actor);
  }

  check(command: SaveCommand, actor: Actor): Promise<ValidationIssue[]> {
    return this.path.check(command, actor);
  }

  canRollBack(command: SaveCommand): boolean {
    return !this.path.findTableWithoutRollback(command);
  }

  /** Saves and rolls back. It leaves no history, and runs no `afterCommit` hook. */
  async runTrial(command: SaveCommand, actor: Actor): Promise<Outcome> {
    const finish = (unit: UnitOfWork): Promise<void> => unit.checkDeferredConstraints();
    return (await this.path.write(command, actor, { dryRun: true, finish })).outcome;
  }

  /** Returns the history entry that these changes would leave. With `reach`, it has the rows that cascades would reach. */
  async previewEntry(changes: readonly RowChange[], reach?: Reach): Promise<EntryContents> {
    const cascaded = reach ? await this.repository.cascadedRows(changes, maxEntryRows) : noCascadedRows;
    const contents = buildEntryContents(
      listRowTransitions({ changes, cascaded, valuesOf: intendedValues }),
      reach ?? noReach,
    );
    return { ...contents, complete: contents.complete && cascaded.complete };
  }

  private async attempt(command: SaveCommand, actor: Actor, pending: Entry, onError: OnError): Promise<AttemptResult> {
    const { outcome, extra: logged } = await this.path.write(command, actor, {
      readsCascades: true,
      finish: async (unit, done) =>
        done.kind === "saved" ? recordEntry(this.history, unit, done, pending) : undefined,
    });
    if ("cause" in outcome) onError(outcome.cause);
    // A retry can tell whether this attempt committed only if its history entry was in the same transaction.
    if (outcome.kind === "uncertain") return { outcome: { ...outcome, exact: this.history.isInSameDatabase } };
    if (outcome.kind !== "saved" || !logged) return { outcome };
    const { id, complete } = logged.entry;
    return { outcome: { ...outcome, entry: { id, complete } }, logged };
  }
}

/** `canAsk` is true when a person is there to answer a question. */
export function buildSaveRequest({ node, mine, answers, confirmed, token }: Submission, canAsk = false): SaveRequest {
  const key = mine.base && valuesOfKey(node.model.key, mine.base.key);
  return {
    token,
    command: {
      node,
      keys: [key],
      mineFor: () => mine,
      answers,
      accepts: (hash) => hash === confirmed,
      confirmsFinal: true,
      combinesTexts: true,
      onCycle: canAsk ? "ask" : undefined,
    },
  };
}
