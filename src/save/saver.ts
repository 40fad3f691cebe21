import { type Actor, system } from "../access/actor.js";
import type { CascadedRows } from "../database/read/cascaded-rows.js";
import type { Repository } from "../database/read/repository.js";
import { DatabaseUnavailableError } from "../database/write/errors.js";
import { type RowChange, isRemoval, isRootChange } from "../merge/change.js";
import type { Conflict } from "../merge/conflict.js";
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
import { type Log, type OnError, IdempotencyGuard } from "./idempotency-guard.js";
import type { Outcome, Saved } from "./outcome.js";
import { intendedValues } from "./user-code/change-tree.js";
import type { SavePreview, WritePath } from "./write-path.js";
import type { ValidationIssue } from "./validation/issue.js";

/** One press of a button. */
export interface SaveRequest {
  readonly command: SaveCommand;
  /** The same for a replay, and different for anything else. */
  readonly token: string;
  /** The id of the entry that it takes back. */
  readonly undoes?: string;
}

/** Takes a user's intent down the write path: once only, with an entry in the history. */
export class Saver {
  private readonly onceOnly: IdempotencyGuard;

  constructor(
    private readonly path: WritePath,
    private readonly repository: Repository,
    private readonly history: History,
  ) {
    this.onceOnly = new IdempotencyGuard(history);
  }

  /** `onError` hears of what goes wrong without changing the outcome. */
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
    const outcome = await this.onceOnly.run(
      pending,
      (log) => this.attempt(command, actor, pending, log, onError),
      onError,
    );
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

  /** The entry that these changes would leave. Without `cascades`, of their own rows only. */
  async previewEntry(changes: readonly RowChange[], cascades: boolean): Promise<EntryContents> {
    const sweep = cascades ? await this.repository.cascadedRows(changes, maxEntryRows) : noCascadedRows;
    const recording = buildEntryContents(listRowTransitions({ changes, cascaded: sweep, valuesOf: intendedValues }));
    return { ...recording, complete: recording.complete && sweep.complete };
  }

  private async attempt(
    command: SaveCommand,
    actor: Actor,
    pending: Entry,
    log: Log,
    onError: OnError,
  ): Promise<Outcome> {
    let conflicts: readonly Conflict[] = [];
    let [changes, sweep]: [readonly RowChange[], CascadedRows] = [[], noCascadedRows];
    let entry = pending;
    try {
      const outcome = await this.path.write(command, actor, {
        onConflicts: (found) => (conflicts = found),
        async beforeWrite({ repository }, all) {
          [changes, sweep] = [all, await repository.cascadedRows(all, maxEntryRows)];
        },
        finish: async (unit, done) => {
          if (done.kind !== "saved") return;
          const { files, ...recording } = await record(unit.repository, done, changes, sweep);
          // The id is drawn under the lock, so the entries of one record sort as they happened.
          entry = {
            ...pending,
            ...recording,
            id: newEntryId(),
            createdAt: new Date(),
            status: done.action,
            recordKey: done.key,
          };
          if (this.history.inside) unit.refuseOversized(() => measureEntry(entry, files));
          await log(unit.client, entry, files);
        },
      });
      return outcome.kind === "saved" ? { ...outcome, entry: { id: entry.id, complete: entry.complete } } : outcome;
    } catch (error) {
      if (!(error instanceof DatabaseUnavailableError)) throw error;
      onError(error);
      return error.uncertain
        ? { kind: "uncertain", exact: this.history.inside, conflicts }
        : { kind: "unavailable", conflicts };
    }
  }
}

const noCascadedRows: CascadedRows = { rows: [], links: new Map(), complete: true };

async function record(
  repository: Repository,
  saved: Saved,
  changes: readonly RowChange[],
  sweep: CascadedRows,
): Promise<EntryContents> {
  const [root] = changes as [RowChange];
  const byHook = saved.action === "deleted" && !changes.some((change) => isRootChange(change) && isRemoval(change));
  const vanished = byHook && (await repository.visibleKeys(system, root.node.model, [saved.key])).size === 0;
  // One more than an entry holds shows that it is not complete.
  const steps = listRowTransitions({ changes, cascaded: sweep, valuesOf: saved.tree.valuesOf, vanished }).slice(
    0,
    maxEntryRows + 1,
  );
  // A hook may have written to any row of the record.
  await readBack(repository, saved.hooks.has("afterSave") ? steps : steps.filter(({ written }) => written));
  const recording = buildEntryContents(steps, await findOwners(repository, steps));
  return { ...recording, complete: recording.complete && sweep.complete };
}

export function buildSaveRequest({ node, mine, answers, confirmed, token }: Submission): SaveRequest {
  const key = mine.base && valuesOfKey(node.model.key, mine.base.key);
  return {
    token,
    command: { node, keys: [key], mineFor: () => mine, answers, accepts: (stamp) => stamp === confirmed },
  };
}
