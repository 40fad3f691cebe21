import type { CascadedRows } from "../database/read/cascaded-rows.js";
import type { DatabaseUnavailableError } from "../database/write/errors.js";
import type { Impact } from "../database/read/delete-impact.js";
import type { RowChange } from "../merge/change.js";
import type { Conflict } from "../merge/conflict.js";
import type { Difference } from "../merge/difference.js";
import type { Values } from "../column-types/value.js";
import type { Hooks } from "./hooks.js";
import type { ChangeTree } from "./user-code/change-tree.js";
import type { ValidationIssue } from "./validation/issue.js";
import type { Reach, TableImpact } from "../database/read/reach.js";
import type { Mismatch } from "../database/write/restorer.js";

/** What removals reach beyond the rows on the screen. `confirmationHash` changes with it, and is empty when nothing is lost. */
export interface DeleteImpact {
  readonly impacts: readonly Impact[];
  /** What the catalog shows besides, as far as the user may know it. */
  readonly tables: readonly TableImpact[];
  /** True when the catalog leads to rows that the user may not see, change or delete. */
  readonly isBeyondRights: boolean;
  readonly reach: Reach;
  readonly blocked: boolean;
  /** True when several records are deleted, so that no single list shows the rows of an impact. */
  readonly several: boolean;
  readonly confirmationHash: string;
}

export type Action = "created" | "updated" | "deleted";

export interface Saved {
  readonly kind: "saved";
  readonly action: Action;
  readonly key: string;
  /** How many records were written. `action`, `key` and `values` describe the first. */
  readonly count: number;
  /** The root, as it is now or as it was when deleted. */
  readonly values: Values;
  readonly changes: readonly RowChange[];
  /** `changes`, with those to rows outside the aggregate and the soft-deleted rows that were purged. */
  readonly allChanges: readonly RowChange[];
  /** The rows that the database's cascades reached. Empty unless they were asked for. */
  readonly cascaded: CascadedRows;
  /** The removed and overwritten rows as the database held them. Empty unless `cascaded` was asked for. */
  readonly reach: Reach;
  /** In an undo: where the rows still differ from what they were. */
  readonly mismatches: readonly Mismatch[];
  /** The label of the action whose own code ran in the transaction. */
  readonly ranAction?: string;
  readonly kept: readonly Difference[];
  readonly tree: ChangeTree;
  readonly hooks: Hooks;
  /** The id of its entry in the history, and whether that is enough to undo it. */
  readonly entry?: { readonly id: string; readonly complete: boolean };
}

/** The save is over, and the form is no longer needed. */
export type Done =
  | Saved
  | { readonly kind: "unchanged"; readonly key: string; readonly kept: readonly Difference[] }
  /** Someone else deleted the record, and the user has nothing left to save in it. */
  | { readonly kind: "gone" }
  /** This very post was saved before. */
  | { readonly kind: "replayed"; readonly action: Action; readonly key: string; readonly entryId: string };

/** Nothing was saved, or nothing that we know of, and the user gets the form back. */
export type Stopped = { readonly conflicts: readonly Conflict[] } & (
  | { readonly kind: "conflict" }
  /** `refusal` is the database's own words, for the log. */
  | { readonly kind: "invalid"; readonly issues: readonly ValidationIssue[]; readonly refusal?: string }
  | { readonly kind: "blocked" | "unconfirmed"; readonly impact: DeleteImpact }
  | { readonly kind: "unavailable"; readonly cause: DatabaseUnavailableError }
  /** It may have been saved. `exact` when posting the same form again cannot save it twice. */
  | { readonly kind: "uncertain"; readonly exact: boolean; readonly cause?: DatabaseUnavailableError }
);

export type Outcome = Done | Stopped;

export function isDone(outcome: Outcome): outcome is Done {
  return !("conflicts" in outcome);
}
