import type { Actor } from "../access/actor.js";
import { OutOfReachError } from "../data/writing/refusal.js";
import type { Conflict } from "../graph/conflict.js";
import type { Submission } from "../graph/submission.js";
import { valuesOfKey } from "../schema/row-key.js";
import type { Entry, History } from "../store/history.js";
import { historyRows } from "./history-rows.js";
import { type Log, OnceOnly } from "./once-only.js";
import type { Outcome, Reach } from "./outcome.js";
import type { Intent, WritePath } from "./write-path.js";

/** Takes a form down the write path: once only, with an entry in the history. */
export class Saver {
  private readonly onceOnly: OnceOnly;

  constructor(
    private readonly path: WritePath,
    private readonly history: History,
    private readonly onError: (error: unknown) => void,
  ) {
    this.onceOnly = new OnceOnly(history, onError);
  }

  async save(submission: Submission, actor: Actor): Promise<Outcome> {
    const { token, node, mine } = submission;
    const who = { userId: actor.id, username: actor.name };
    const pending: Entry = {
      token,
      status: "pending",
      ...who,
      model: node.model.name,
      recordKey: mine.base?.key ?? "",
      changes: [],
    };
    const outcome = await this.onceOnly.run(pending, (log) => this.attempt(submission, actor, pending, log));
    if (outcome.kind === "saved") await outcome.hooks.afterCommit(this.onError);
    return outcome;
  }

  preview(submission: Submission, actor: Actor): Promise<Reach> {
    return this.path.preview(intentOf(submission), actor);
  }

  private async attempt(submission: Submission, actor: Actor, pending: Entry, log: Log): Promise<Outcome> {
    let conflicts: readonly Conflict[] = [];
    try {
      return await this.path.write(intentOf(submission), actor, {
        onConflicts: (found) => (conflicts = found),
        async finish({ client }, done) {
          if (done.kind !== "saved") return;
          await log(client, {
            ...pending,
            status: done.action,
            recordKey: done.key,
            changes: historyRows(done.changes, done.tree.valuesOf),
          });
        },
      });
    } catch (error) {
      if (!(error instanceof OutOfReachError)) throw error;
      this.onError(error);
      return error.uncertain
        ? { kind: "uncertain", exact: this.history.inside, conflicts }
        : { kind: "unavailable", conflicts };
    }
  }
}

function intentOf({ node, mine, answers, confirmed }: Submission): Intent {
  const key = mine.base && valuesOfKey(node.model.key, mine.base.key);
  return { node, key, mineFor: () => mine, answers, accepts: (stamp) => stamp === confirmed };
}
