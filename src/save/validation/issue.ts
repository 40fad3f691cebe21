import type { ValueError } from "../../column-types/problem.js";
import type { Draft } from "../../merge/draft.js";

/** A problem, and where in the form it lies. */
export interface ValidationIssue {
  readonly problem: ValueError;
  /** Absent when it concerns the save as a whole. */
  readonly draft?: Draft;
  /** The name of an input, a link or a collection of that row. */
  readonly subject?: string;
}
