import type { RowChange } from "../merge/change.js";
import type { Answers } from "../merge/conflict.js";
import type { Draft } from "../merge/draft.js";
import type { Entity } from "../merge/entity.js";
import type { Merged } from "../merge/merge.js";
import type { AggregateNode } from "../schema/model.js";
import type { Progress } from "../util/progress.js";
import type { Values } from "../column-types/value.js";
import type { Client } from "../database/client/client.js";
import type { SaveContext } from "./validation/issue-collector.js";
import type { PastImages } from "../database/write/restorer.js";

/** A request to save one or more records of a model. */
export interface SaveCommand {
  readonly node: AggregateNode;
  /** The key of each record. Undefined for a record that cannot exist yet. */
  readonly keys: readonly (Values | undefined)[];
  /** Builds the draft of one record. Called under the lock, once per attempt. A form returns a draft built earlier. */
  readonly mineFor: (theirs: Entity | undefined, index: number) => Draft;
  readonly answers: Answers;
  /** Whether the user has confirmed the delete impact that has this hash. */
  readonly accepts: (confirmationHash: string, changes: readonly RowChange[]) => boolean;
  /** Whether removing a row also needs a confirmation when it reaches nothing, but cannot be undone. */
  readonly confirmsFinal?: boolean;
  /** Whether edits to different parts of one text are both kept, instead of being a conflict. */
  readonly combinesTexts?: boolean;
  /** What a change that puts a row under itself leads to. Without this it is saved, as it is for a program. */
  readonly onCycle?: "ask" | "refuse";
  /** Adds references between rows of different records, which a draft cannot express. */
  readonly adjust?: (changes: readonly RowChange[]) => void;
  readonly progress?: Progress;
  /** The developer's own code, which runs after the rows are written, even if there are none. It throws to refuse. */
  readonly action?: { readonly label: string; readonly run: (tx: Client) => Promise<void> };
  /** True when `keys` name soft-deleted records, which are loaded nevertheless. */
  readonly revives?: boolean;
  /** Present for an undo, whose inserts restore deleted rows. */
  readonly restoration?: {
    /** The keys of the soft-deleted rows to include when loading, by aggregate level. */
    readonly revived: ReadonlyMap<AggregateNode, Values[]>;
    /** Adds the changes that a draft cannot express, such as restoring rows outside the aggregate. */
    readonly finish: (context: SaveContext, merged: Merged) => Promise<PreparedChanges>;
  };
}

export interface PreparedChanges extends Merged {
  /** Changes to rows outside the aggregate. They reverse a cascade, so like a cascade they run no hooks. */
  readonly outer: readonly RowChange[];
  /** In an undo: all the rows that the entry removed. Those that no change restores are put back as they are. */
  readonly images?: PastImages;
}
