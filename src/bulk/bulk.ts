import type { Actor } from "../access/actor.js";
import type { Client, Row } from "../database/client/client.js";
import { type Draft, createDraft, newDraft, walk } from "../merge/draft.js";
import type { Entity } from "../merge/entity.js";
import { type Digest, type Snapshot, takeSnapshot } from "../merge/snapshot.js";
import type { BulkAction } from "../schema/bulk-actions.js";
import type { AggregateNode, CustomAction } from "../schema/model.js";
import { valuesOfKey } from "../schema/row-key.js";
import type { Values } from "../column-types/value.js";
import { withoutOutOfScopeRows } from "../save/out-of-scope-rows.js";
import type { SaveCommand } from "../save/save-command.js";
import { toGraph } from "../save/user-code/change-tree.js";
import { buildBase } from "../save/graphs/base.js";
import { MineBuilder } from "../save/graphs/mine.js";
import { isRow } from "../save/graphs/plain-rows.js";
import { runUserCode, UserCodeError } from "../save/user-code/run.js";
import type { Schema } from "../schema/schema.js";
import { isApplicable } from "./applicable.js";

export interface BulkSettings {
  readonly bulkAction: BulkAction;
  readonly keys: readonly string[];
  /** The text of the field to set. */
  readonly text: string;
  /** The values from a custom action's form. */
  readonly input: Row;
  readonly refusesCycles: boolean;
  /** The hash of each record as previewed, and the hash of the delete impact. Absent for the preview itself. */
  readonly agreed?: { readonly states: ReadonlyMap<string, string>; readonly confirmationHash: string | undefined };
}

/** One record aborted the whole bulk change, because it changed after the preview or an action refused it. */
export class BulkAbortError extends Error {
  override readonly name = "BulkAbortError";

  constructor(
    readonly record: Entity,
    /** The action's reason for refusing. Absent when the cause is that the record changed. */
    readonly refusal?: string,
  ) {
    super("A record stopped a bulk change.");
  }
}

/** An action's `run` refused the whole change. */
export class ActionRefusedError extends Error {
  override readonly name = "ActionRefusedError";
}

/** The save command that applies one bulk action to many records. */
export class Bulk implements SaveCommand {
  readonly node: AggregateNode;
  readonly keys: readonly (Values | undefined)[];
  readonly answers = new Map<string, string>();
  readonly action?: SaveCommand["action"];
  readonly onCycle?: SaveCommand["onCycle"];
  /** A hash of what the action would overwrite in each existing record, by encoded key. */
  readonly states = new Map<string, string>();
  /** The records that a custom action applies to, as they were passed to it, by encoded key. */
  readonly records = new Map<string, Row>();
  /** The record and the level that each draft belongs to. */
  readonly places = new Map<Draft | undefined, { readonly record: Entity; readonly node: AggregateNode }>();

  constructor(
    schema: Schema,
    shown: AggregateNode,
    private readonly settings: BulkSettings,
    private readonly actor: Actor,
    private readonly digest: Digest,
  ) {
    this.node = settings.bulkAction.kind === "action" ? schema.exactly(shown, "order") : shown;
    this.keys = settings.keys.map((key) => valuesOfKey(shown.model.key, key));
    const custom = settings.bulkAction.kind === "action" ? settings.bulkAction.action : undefined;
    if (!custom && settings.refusesCycles) this.onCycle = "refuse";
    if (custom?.run) this.action = { label: custom.label, run: (tx) => this.runCustomAction(custom, tx) };
  }

  readonly accepts = (confirmationHash: string): boolean => confirmationHash === this.settings.agreed?.confirmationHash;

  readonly mineFor = (theirs: Entity | undefined): Draft => {
    const { node } = this;
    if (!theirs) return { ...newDraft(node, ""), removed: true };
    const { bulkAction, agreed, text } = this.settings;
    const base = takeSnapshot(node, theirs, this.digest);
    const state =
      bulkAction.kind === "set" ? (base.texts.get(bulkAction.input.name) ?? "") : JSON.stringify(contentOf(base));
    this.states.set(theirs.key, this.digest("bulk", node.model.name, theirs.key, bulkAction.name, state).slice(0, 10));
    if (agreed && agreed.states.get(theirs.key) !== this.states.get(theirs.key)) throw new BulkAbortError(theirs);

    const mine =
      bulkAction.kind === "action" && isApplicable(bulkAction.action, node, theirs, this.actor)
        ? this.applyCustomAction(bulkAction.action, theirs)
        : createDraft(node, base);
    if (bulkAction.kind === "set") mine.texts.set(bulkAction.input.name, text);
    mine.removed = bulkAction.kind === "delete";
    walk(node, mine, (level, draft) => this.places.set(draft, { record: theirs, node: level }));
    return mine;
  };

  private async runCustomAction({ name, run }: CustomAction, tx: Client): Promise<void> {
    if (this.records.size === 0) return;
    let refusal: string | undefined;
    const refuse = (message: string): never => {
      throw new Error(`The action is refused: ${(refusal = String(message))}`);
    };
    const event = {
      tx,
      records: [...this.records.values()],
      input: this.settings.input,
      user: this.actor.user,
      refuse,
    };
    await runUserCode(`models.${this.node.model.name}.actions.${name}.run`, () => run!(event)).catch(
      (error: unknown) => {
        if (refusal === undefined) throw error;
      },
    );
    if (refusal !== undefined) throw new ActionRefusedError(refusal);
  }

  private applyCustomAction({ name, change }: CustomAction, theirs: Entity): Draft {
    const { node } = this;
    const graph = (): Row => toGraph(node, withoutOutOfScopeRows(theirs));
    const refuse = (message: string): never => {
      throw new BulkAbortError(theirs, String(message));
    };
    this.records.set(theirs.key, graph());
    try {
      // The action gets its own copy of the record, so it may modify and return it.
      const edited = change?.({ record: graph(), input: this.settings.input, user: this.actor.user, refuse }) ?? {};
      if (!isRow(edited) || "then" in edited) {
        throw new TypeError("It must return an object or nothing, and cannot be async.");
      }
      const builder = new MineBuilder(true, (path, { code }) => ({ path, code, message: code }));
      return builder.build(node, buildBase(node, graph(), theirs), edited, this.digest);
    } catch (error) {
      throw error instanceof BulkAbortError
        ? error
        : new UserCodeError(`models.${node.model.name}.actions.${name}.change failed`, { cause: error });
    }
  }
}

function contentOf({ key, texts, digest, links, children }: Snapshot): unknown {
  return [key, [...texts], digest, [...links], [...children.values()].map((rows) => rows.map(contentOf))];
}
