import { type Actor, system } from "../access/actor.js";
import type { Sweep } from "../database/read/cascaded-rows.js";
import type { Repository } from "../database/read/repository.js";
import { OutOfReachError } from "../database/write/errors.js";
import { type RowChange, isRemoval, isTop } from "../merge/change.js";
import type { Conflict } from "../merge/conflict.js";
import type { Submission } from "../merge/submission.js";
import { ownersOf } from "../history/owners.js";
import { type Recording, mostRows, recordingOf } from "../history/record.js";
import { readBack, stepsOf } from "../history/steps.js";
import { viewpointOf } from "../history/viewpoint.js";
import { keyOf, valuesOfKey } from "../schema/row-key.js";
import { type Entry, newEntryId } from "../state/entry.js";
import { type History, storedSizeOf } from "../state/history.js";
import { markConfidential } from "../util/redact.js";
import { confidentialTexts } from "./redact.js";
import type { Intent } from "./save-command.js";
import { type Log, type OnError, OnceOnly } from "./idempotency-guard.js";
import type { Outcome, Saved } from "./outcome.js";
import { intendedValues } from "./user-code/change-tree.js";
import type { Preview, WritePath } from "./write-path.js";
import type { Fault } from "./validation/issue.js";

/** One press of a button. */
export interface Job {
  readonly intent: Intent;
  /** The same for a replay, and different for anything else. */
  readonly token: string;
  /** The id of the entry that it takes back. */
  readonly undoes?: string;
}

/** Takes a user's intent down the write path: once only, with an entry in the history. */
export class Saver {
  private readonly onceOnly: OnceOnly;

  constructor(
    private readonly path: WritePath,
    private readonly repository: Repository,
    private readonly history: History,
  ) {
    this.onceOnly = new OnceOnly(history);
  }

  /** `onError` hears of what goes wrong without changing the outcome. */
  async save({ intent, token, undoes }: Job, actor: Actor, onError: OnError): Promise<Outcome> {
    const { model } = intent.node;
    const pending: Entry = {
      id: newEntryId(),
      token,
      status: "pending",
      userId: actor.user.id,
      username: actor.user.name,
      viewpoint: viewpointOf(actor),
      model: model.name,
      recordKey: intent.keys[0] ? keyOf(model.key, intent.keys[0]) : "",
      undoes: undoes ?? null,
      complete: true,
      changes: [],
      createdAt: new Date(),
    };
    const outcome = await this.onceOnly.run(
      pending,
      (log) => this.attempt(intent, actor, pending, log, onError),
      onError,
    );
    if (outcome.kind === "saved") {
      await outcome.hooks.afterCommit((error) =>
        onError(markConfidential(error, confidentialTexts(actor, outcome.changes))),
      );
    }
    return outcome;
  }

  preview(intent: Intent, actor: Actor): Promise<Preview> {
    return this.path.preview(intent, actor);
  }

  check(intent: Intent, actor: Actor): Promise<Fault[]> {
    return this.path.check(intent, actor);
  }

  /** The entry that these changes would leave. Without `cascades`, of their own rows only. */
  async foresee(changes: readonly RowChange[], cascades: boolean): Promise<Recording> {
    const sweep = cascades ? await this.repository.sweep(changes, mostRows) : noSweep;
    const recording = recordingOf(stepsOf({ changes, sweep, valuesOf: intendedValues }));
    return { ...recording, complete: recording.complete && sweep.complete };
  }

  private async attempt(intent: Intent, actor: Actor, pending: Entry, log: Log, onError: OnError): Promise<Outcome> {
    let conflicts: readonly Conflict[] = [];
    let [changes, sweep]: [readonly RowChange[], Sweep] = [[], noSweep];
    let entry = pending;
    try {
      const outcome = await this.path.write(intent, actor, {
        onConflicts: (found) => (conflicts = found),
        async beforeWrite({ repository }, all) {
          [changes, sweep] = [all, await repository.sweep(all, mostRows)];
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
          if (this.history.inside) unit.refuseOversized(() => storedSizeOf(entry, files));
          await log(unit.client, entry, files);
        },
      });
      return outcome.kind === "saved" ? { ...outcome, entry: { id: entry.id, complete: entry.complete } } : outcome;
    } catch (error) {
      if (!(error instanceof OutOfReachError)) throw error;
      onError(error);
      return error.uncertain
        ? { kind: "uncertain", exact: this.history.inside, conflicts }
        : { kind: "unavailable", conflicts };
    }
  }
}

const noSweep: Sweep = { rows: [], links: new Map(), complete: true };

async function record(
  repository: Repository,
  saved: Saved,
  changes: readonly RowChange[],
  sweep: Sweep,
): Promise<Recording> {
  const [root] = changes as [RowChange];
  const byHook = saved.action === "deleted" && !changes.some((change) => isTop(change) && isRemoval(change));
  const vanished = byHook && (await repository.visibleKeys(system, root.node.model, [saved.key])).size === 0;
  // One more than an entry holds shows that it is not complete.
  const steps = stepsOf({ changes, sweep, valuesOf: saved.tree.valuesOf, vanished }).slice(0, mostRows + 1);
  // A hook may have written to any row of the record.
  await readBack(repository, saved.hooks.has("afterSave") ? steps : steps.filter(({ written }) => written));
  const recording = recordingOf(steps, await ownersOf(repository, steps));
  return { ...recording, complete: recording.complete && sweep.complete };
}

export function jobOf({ node, mine, answers, confirmed, token }: Submission): Job {
  const key = mine.base && valuesOfKey(node.model.key, mine.base.key);
  return {
    token,
    intent: { node, keys: [key], mineFor: () => mine, answers, accepts: (stamp) => stamp === confirmed },
  };
}
