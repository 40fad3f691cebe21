import type { ValueError } from "../../column-types/problem.js";
import type { Draft } from "../../merge/draft.js";

/** A validation error, with the place in the form where it is shown. */
export interface ValidationIssue {
  readonly problem: ValueError;
  /** The row that has the issue. Absent when the issue concerns the save as a whole. */
  readonly draft?: Draft;
  /** The name of an input, a link or a collection of that row. */
  readonly subject?: string;
  /** In place of `subject`: the label of a field that the form does not have. */
  readonly subjectLabel?: string;
  /** Present for a warning. The save goes ahead if this answer is among those of the next post. */
  readonly question?: { readonly id: string; readonly answer: string };
}
