import type { Actor } from "../access/actor.js";
import { type Client, isRoot } from "../data/client.js";
import type { RootConnection } from "../data/connection.js";
import { Repository } from "../data/repository.js";
import { inTurn } from "../data/turns.js";
import { UnitOfWork } from "../data/unit-of-work.js";
import { Refusal } from "../data/writing/refusal.js";
import { type RowChange, actionOf, isRemoval, isWritten } from "../graph/change.js";
import type { Answers, Conflict } from "../graph/conflict.js";
import type { Draft } from "../graph/draft.js";
import type { Entity } from "../graph/entity.js";
import type { Merged } from "../graph/merge.js";
import type { Digest } from "../graph/snapshot.js";
import type { AggregateNode } from "../schema/model.js";
import { keyOf } from "../schema/row-key.js";
import type { Values } from "../values/value.js";
import { checkClassRules } from "./class-rules.js";

import { Hooks } from "./hooks.js";
import type { Done, Fault, Outcome, Reach, Saved } from "./outcome.js";
import { checkOuterCounts, movesOf, takenRows } from "./outer-counts.js";
import { ChangeTree } from "./plain-graphs.js";
import { purgesOf } from "./purges.js";
import { reachOf } from "./reach.js";
import { faultsOf } from "./refusals.js";
import { reloadAndMerge } from "./reload-and-merge.js";

import { Rules } from "./rules.js";
import { unfilled, validate } from "./validate.js";

/** What someone wants an aggregate to become. */
export interface Intent {
  readonly node: AggregateNode;
  /** Absent for a record that cannot exist yet. */
  readonly key?: Values;
  /** Called under the lock, once for each attempt. A form knows its answer beforehand. */
  readonly mineFor: (theirs: Entity | undefined) => Draft;
  readonly answers: Answers;
  /** Whether the user has agreed to the losses with this stamp. */
  readonly accepts: (stamp: string, changes: readonly RowChange[]) => boolean;
}

export interface Manner {
  /** The caller's transaction. A client that is in none gets one of its own. */
  readonly tx?: Client;
  readonly dryRun?: boolean;
  /** The last thing inside the transaction. */
  readonly finish?: (unit: UnitOfWork, done: Done) => Promise<void>;
  readonly onConflicts?: (conflicts: readonly Conflict[]) => void;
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

  async write(intent: Intent, actor: Actor, { tx, dryRun, finish, onConflicts }: Manner): Promise<Outcome> {
    let conflicts: readonly Conflict[] = [];
    const work = async (unit: UnitOfWork): Promise<Outcome> => {
      if (intent.key) await unit.lock(intent.node, intent.key);
      const merged = await reloadAndMerge({ repository: unit.repository, actor }, intent, this.digest);
      ({ conflicts } = merged);
      onConflicts?.(conflicts);
      if (conflicts.some(({ chosen }) => !chosen)) return { kind: "conflict", conflicts };
      const done = await this.apply(unit, actor, intent, merged);
      await finish?.(unit, done);
      if (dryRun) throw new Rollback(done);
      return done;
    };
    try {
      const client = tx ?? this.connection.client;
      if (isRoot(client)) return await UnitOfWork.run({ ...this.connection, client }, actor, work);
      return await inTurn(client, () => UnitOfWork.join({ ...this.connection, client }, actor, work));
    } catch (error) {
      if (error instanceof Rollback) return error.outcome;
      if (error instanceof Refusal) return { kind: "invalid", faults: faultsOf(error), conflicts };
      throw error;
    }
  }

  /** What the removals of an intent would reach. It takes no lock and writes nothing. */
  async preview(intent: Intent, actor: Actor): Promise<Reach> {
    const lookUp = { repository: new Repository(this.connection), actor };
    const { changes } = await reloadAndMerge(lookUp, intent, this.digest);
    return reachOf(lookUp, [...changes, ...(await purgesOf(lookUp, changes))], this.digest);
  }

  private async apply(
    unit: UnitOfWork,
    actor: Actor,
    intent: Intent,
    { changes, conflicts, kept }: Merged,
  ): Promise<Done> {
    const [root] = changes;
    if (!root) return { kind: "gone" };
    const { model } = root.node;
    if (!changes.some(isWritten)) return { kind: "unchanged", key: keyOf(model.key, root.before), kept };
    const lookUp = { repository: unit.repository, actor };
    const tree = new ChangeTree(changes);
    const hooks = new Hooks(tree, actor);
    const stopFor = (faults: readonly Fault[]): void => {
      if (faults.length > 0) throw new Rollback({ kind: "invalid", faults, conflicts });
    };

    const withPurges = [...changes, ...(await purgesOf(lookUp, changes))];
    unit.add(withPurges);
    const faults = await validate(lookUp, this.rules, changes);
    stopFor([...faults, ...(await checkClassRules(tree, unit.client, actor, faults))]);
    const reach = await reachOf(lookUp, withPurges, this.digest);
    if (reach.impacts.some(({ effect }) => effect === "block")) {
      throw new Rollback({ kind: "blocked", reach, conflicts });
    }
    if (reach.stamp !== "" && !intent.accepts(reach.stamp, changes)) {
      throw new Rollback({ kind: "unconfirmed", reach, conflicts });
    }
    stopFor(await hooks.inTransaction("beforeSave", unit.client));
    stopFor(changes.flatMap(unfilled));

    const taken = await takenRows(lookUp, changes);
    tree.valuesOf = await unit.flush();
    stopFor(await checkOuterCounts(unit, lookUp, [...movesOf(changes, tree.valuesOf), ...taken]));
    stopFor(await hooks.inTransaction("afterSave", unit.client));

    const values = tree.valuesOf(root);
    const saved: Saved = {
      kind: "saved",
      action: pastTense[actionOf(root)],
      key: keyOf(model.key, values),
      values,
      changes,
      kept,
      tree,
      hooks,
    };
    const related = { via: [], fields: model.key, values };
    // A hook may have deleted the record, as when its last line went.
    const vanished =
      hooks.has("afterSave") && !isRemoval(root) && (await unit.repository.count(actor, model, { related })) === 0;
    return vanished ? { ...saved, action: "deleted" } : saved;
  }
}
