import type { RowChange } from "../merge/change.js";
import type { Answers } from "../merge/conflict.js";
import type { Draft } from "../merge/draft.js";
import type { Entity } from "../merge/entity.js";
import type { Merged } from "../merge/merge.js";
import type { AggregateNode } from "../schema/model.js";
import type { Progress } from "../util/progress.js";
import type { Values } from "../column-types/value.js";
import type { SaveContext } from "./validation/findings.js";

/** What someone wants one or many records of a model to become. */
export interface SaveCommand {
  readonly node: AggregateNode;
  /** One for each record. Undefined for one that cannot exist yet. */
  readonly keys: readonly (Values | undefined)[];
  /** Called under the lock, once for each attempt. A form knows its answer beforehand. */
  readonly mineFor: (theirs: Entity | undefined, index: number) => Draft;
  readonly answers: Answers;
  /** Whether the user has agreed to the losses with this stamp. */
  readonly accepts: (stamp: string, changes: readonly RowChange[]) => boolean;
  /** Ties rows of different records together, which no draft can say. */
  readonly adjust?: (changes: readonly RowChange[]) => void;
  readonly progress?: Progress;
  /** Present for an undo, whose new rows are old ones. */
  readonly restoration?: {
    /** The keys of soft-deleted rows to load all the same, by level. */
    readonly revived: ReadonlyMap<AggregateNode, Values[]>;
    /** Adds what no draft can say. */
    readonly finish: (lookUp: SaveContext, merged: Merged) => Promise<PreparedChanges>;
  };
}

export interface PreparedChanges extends Merged {
  /** Changes to rows outside the aggregate. They take back what a cascade did, so like a cascade they run no hooks. */
  readonly outer: readonly RowChange[];
}
