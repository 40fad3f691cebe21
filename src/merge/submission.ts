import type { AggregateNode } from "../schema/model.js";
import type { Answers } from "./conflict.js";
import type { Draft } from "./draft.js";

/** Everything that a save needs to know. A form is one way to build it. */
export interface Submission {
  readonly node: AggregateNode;
  readonly mine: Draft;
  readonly answers: Answers;
  /** The stamp of the counts that the user agreed to lose. */
  readonly confirmed?: string;
  /** The same for a replay, and different for anything else. */
  readonly token: string;
}
