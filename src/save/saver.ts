import { type Actor, system } from "../access/actor.js";
import type { Repository } from "../database/read/repository.js";
import type { UnitOfWork } from "../database/write/unit-of-work.js";
import { type RowChange, isRemoval, isRootChange } from "../merge/change.js";
import type { Submission } from "../merge/submission.js";
import { findOwners } from "../history/owners.js";
import { type EntryContents, maxEntryRows, buildEntryContents } from "../history/record.js";
import { readBack, listRowTransitions } from "../history/steps.js";
import { fingerprintRights } from "../history/viewpoint.js";
import { keyOf, valuesOfKey } from "../schema/row-key.js";
import { type Entry, newEntryId } from "../state/entry.js";
import { type History, measureEntry } from "../state/history.js";
import { markConfidential } from "../util/redact.js";
import { confidentialTexts } from "./redact.js";
import type { SaveCommand } from "./save-command.js";
import { type AttemptResult, type LoggedEntry, type OnError, IdempotencyGuard } from "./idempotency-guard.js";
import type { Outcome, Saved } from "./outcome.js";
import { noCascadedRows } from "./save-steps.js";
import { intendedValues } from "./user-code/change-tree.js";
import type { SavePreview, WritePath } from "./write-path.js";
import type { ValidationIssue } from "./validation/issue.js";
import { type Reach, noReach } from "../database/read/reach.js";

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
    const { model } = command.node;
    const pending: Entry = {
      id: newEntryId(),
      token,
      status: "pending",
      userId: actor.user.id,
      username: actor.user.name,
      viewpoint: fingerprintRights(actor),
      model: model.name,
      recordKey: command.keys[0] ? keyOf(model.key, command.keys[0]) : "",
      undoes: undoes ?? null,
      complete: true,
      changes: [],
      createdAt: new Date(),
    };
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
      finish: async (unit, done) => (done.kind === "saved" ? this.recordEntry(unit, done, pending) : undefined),
    });
    if ("cause" in outcome) onError(outcome.cause);
    // A retry can tell whether this attempt committed only if its history entry was in the same transaction.
    if (outcome.kind === "uncertain") return { outcome: { ...outcome, exact: this.history.isInSameDatabase } };
    if (outcome.kind !== "saved" || !logged) return { outcome };
    const { id, complete } = logged.entry;
    return { outcome: { ...outcome, entry: { id, complete } }, logged };
  }

  /** Builds the history entry. It is written here if the history is in the same database, and otherwise after the commit. */
  private async recordEntry(unit: UnitOfWork, saved: Saved, pending: Entry): Promise<LoggedEntry> {
    const { files, ...contents } = await readEntryContents(unit.repository, saved);
    // Generate the id while the record is locked, so that the entries of one record sort in the order of their saves.
    const entry = {
      ...pending,
      ...contents,
      id: newEntryId(),
      createdAt: new Date(),
      status: saved.action,
      recordKey: saved.key,
    };
    if (this.history.isInSameDatabase) {
      unit.refuseOversized(() => measureEntry(entry, files));
      await this.history.addIn(unit.client, entry, files);
    }
    return { entry, files };
  }
}

async function readEntryContents(repository: Repository, saved: Saved): Promise<EntryContents> {
  const { allChanges: changes, cascaded } = saved;
  const [root] = changes as [RowChange];
  const deletedByHook =
    saved.action === "deleted" && !changes.some((change) => isRootChange(change) && isRemoval(change));
  const vanished = deletedByHook && (await repository.visibleKeys(system, root.node.model, [saved.key])).size === 0;
  // One row beyond the limit marks the entry as incomplete.
  const transitions = listRowTransitions({ changes, cascaded, valuesOf: saved.tree.valuesOf, vanished }).slice(
    0,
    maxEntryRows + 1,
  );
  // A hook may have written to any row of the record.
  await readBack(repository, saved.hooks.has("afterSave") ? transitions : transitions.filter(({ written }) => written));
  const contents = buildEntryContents(transitions, saved.reach, await findOwners(repository, transitions));
  return { ...contents, complete: contents.complete && cascaded.complete };
}

export function buildSaveRequest({ node, mine, answers, confirmed, token }: Submission): SaveRequest {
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
    },
  };
}
