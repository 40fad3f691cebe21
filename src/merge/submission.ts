import type { AggregateNode } from "../schema/model.js";
import type { Answers } from "./conflict.js";
import type { Draft } from "./draft.js";

/** Everything that a save needs to know. A form is one way to build it. */
export interface Submission {
  readonly node: AggregateNode;
  readonly mine: Draft;
  readonly answers: Answers;
  /** The confirmation hash of the delete impact that the user agreed to. */
  readonly confirmed?: string;
  /** The idempotency token: the same when a submission is replayed, and different otherwise. */
  readonly token: string;
}
