import type { Actor } from "../access/actor.js";
import type { RootConnection } from "../data/connection.js";
import { Repository } from "../data/repository.js";
import { UnitOfWork } from "../data/unit-of-work.js";
import { Refusal, UnavailableError } from "../data/writing/refusal.js";
import { isWritten } from "../graph/change.js";
import type { Conflict } from "../graph/conflict.js";
import { type Merged, merge } from "../graph/merge.js";
import type { Digest } from "../graph/snapshot.js";
import type { Submission } from "../graph/submission.js";
import { keyOf, valuesOfKey } from "../schema/row-key.js";
import type { Entry, History } from "../store/history.js";
import type { Values } from "../values/value.js";
import type { LookUp } from "./findings.js";
import { historyRows } from "./history-rows.js";
import { type Log, OnceOnly } from "./once-only.js";
import type { Outcome, Reach, Stopped } from "./outcome.js";
import { reachOf } from "./reach.js";
import { faultsOf } from "./refusals.js";
import { Rules } from "./rules.js";
import { validate } from "./validate.js";

const actions = { insert: "created", update: "updated", keep: "updated", delete: "deleted" } as const;

/** The one write path: reload, merge, authorize, validate, plan, apply and log, in one transaction. */
export class Saver {
  private readonly rules = new Rules();
  private readonly onceOnly: OnceOnly;

  constructor(
    private readonly connection: RootConnection,
    private readonly history: History,
    private readonly digest: Digest,
    private readonly onError: (error: unknown) => void,
  ) {
    this.onceOnly = new OnceOnly(history, onError);
  }

  save(submission: Submission, actor: Actor): Promise<Outcome> {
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
    return this.onceOnly.run(pending, (log) => this.attempt(submission, actor, pending, log));
  }

  /** What the removals of a submission would reach. It takes no lock and writes nothing. */
  async preview(submission: Submission, actor: Actor): Promise<Reach> {
    const lookUp = { repository: new Repository(this.connection), actor };
    const { changes } = await this.reloadAndMerge(lookUp, submission);
    return reachOf(lookUp, changes, this.digest);
  }

  private async attempt(submission: Submission, actor: Actor, pending: Entry, log: Log): Promise<Outcome> {
    let conflicts: readonly Conflict[] = [];
    try {
      return await UnitOfWork.run(this.connection, actor, async (unit): Promise<Outcome> => {
        const lookUp = { repository: unit.repository, actor };
        const key = rootKeyOf(submission);
        if (key) await unit.lock(submission.node, key);
        const merged = await this.reloadAndMerge(lookUp, submission);
        const { changes, kept } = merged;
        conflicts = merged.conflicts;
        if (conflicts.some(({ chosen }) => !chosen)) return { kind: "conflict", conflicts };
        const [root] = changes;
        if (!root) return { kind: "gone" };
        if (!changes.some(isWritten)) return { kind: "unchanged", key: keyOf(root.node.model.key, root.before), kept };

        unit.add(changes);
        const stopped = await this.judge(lookUp, submission, merged);
        if (stopped) return stopped;

        const valuesOf = await unit.flush();
        const [action, values] = [actions[root.kind], valuesOf(root)];
        const recordKey = keyOf(root.node.model.key, values);
        await log(unit.client, { ...pending, status: action, recordKey, changes: historyRows(changes, valuesOf) });
        return { kind: "saved", action, key: recordKey, values, changes, kept };
      });
    } catch (error) {
      if (error instanceof Refusal) return { kind: "invalid", faults: faultsOf(error), conflicts };
      if (!(error instanceof UnavailableError)) throw error;
      this.onError(error);
      return error.uncertain
        ? { kind: "uncertain", exact: this.history.inside, conflicts }
        : { kind: "unavailable", conflicts };
    }
  }

  private async reloadAndMerge({ repository, actor }: LookUp, submission: Submission): Promise<Merged> {
    const { node, mine, answers } = submission;
    const key = rootKeyOf(submission);
    const theirs = key && (await repository.load(actor, node, key));
    return merge(node, mine, theirs, answers, this.digest);
  }

  private async judge(
    lookUp: LookUp,
    { confirmed }: Submission,
    { changes, conflicts }: Merged,
  ): Promise<Stopped | undefined> {
    const faults = await validate(lookUp, this.rules, changes);
    if (faults.length > 0) return { kind: "invalid", faults, conflicts };
    const reach = await reachOf(lookUp, changes, this.digest);
    if (reach.impacts.some(({ effect }) => effect === "block")) return { kind: "blocked", reach, conflicts };
    return reach.stamp !== "" && reach.stamp !== confirmed ? { kind: "unconfirmed", reach, conflicts } : undefined;
  }
}

function rootKeyOf({ node, mine }: Submission): Values | undefined {
  return mine.base && valuesOfKey(node.model.key, mine.base.key);
}
