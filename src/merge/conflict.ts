import type { AggregateNode, Input, OwnedNode } from "../schema/model.js";
import type { Difference } from "./difference.js";
import type { Draft } from "./draft.js";
import type { Digest, Snapshot } from "./snapshot.js";

export type Side = "mine" | "theirs";

export type ConflictDetail =
  /** Both changed one field, to different values. */
  | { readonly kind: "field"; readonly input: Input; readonly base: string; readonly theirs: string }
  /** I changed or added to a row that they removed. */
  | { readonly kind: "gone" }
  /** I removed a row in which they changed or added something. */
  | { readonly kind: "kept"; readonly differences: readonly Difference[] }
  /** Both moved a row, to different parents. */
  | { readonly kind: "move"; readonly base: Snapshot; readonly theirs: Snapshot }
  /** Both reordered a collection, differently. */
  | {
      readonly kind: "order";
      readonly child: OwnedNode;
      readonly base: readonly Snapshot[];
      readonly theirs: readonly Snapshot[];
      readonly mine: readonly Snapshot[];
    }
  /** Both filled the one place of a one-to-one. */
  | { readonly kind: "occupied"; readonly child: OwnedNode; readonly theirs: Snapshot }
  /** The model is strict, and they changed anything at all. */
  | { readonly kind: "stale"; readonly differences: readonly Difference[] };

export type Conflict = ConflictDetail & {
  readonly id: string;
  readonly node: AggregateNode;
  readonly draft: Draft;
  /** What to post for each side. An answer holds only for the state that it was given about. */
  readonly answers: Readonly<Record<Side, string>>;
  readonly chosen?: Side;
};

/** The answers of a post, by conflict id. */
export type Answers = ReadonlyMap<string, string>;

/** Gathers the conflicts of one merge, and looks up the user's answer to each. */
export class Conflicts {
  private readonly byId = new Map<string, Conflict>();

  constructor(
    private readonly answers: Answers,
    private readonly digest: Digest,
  ) {}

  get found(): Conflict[] {
    return [...this.byId.values()];
  }

  /** `state` describes theirs; `givenUp` is what choosing theirs would discard, where the user can still edit it. */
  raise(node: AggregateNode, draft: Draft, clash: ConflictDetail, state: string, givenUp = ""): Side | undefined {
    const id = this.idOf(node, draft, clash.kind, subjectOf(clash));
    const answers = { mine: `mine.${this.digest(state)}`, theirs: `theirs.${this.digest(state, givenUp)}` };
    const chosen = (["mine", "theirs"] as const).find((side) => answers[side] === this.answers.get(id));
    this.byId.set(id, { ...clash, id, node, draft, answers, chosen });
    return chosen;
  }

  /** Choosing mine for a field counts as changing it, even where the user typed the old value back. */
  insistsOn(node: AggregateNode, draft: Draft, input: Input): boolean {
    return (
      this.answers.size > 0 && !!this.answers.get(this.idOf(node, draft, "field", input.name))?.startsWith("mine.")
    );
  }

  private idOf(node: AggregateNode, draft: Draft, kind: ConflictDetail["kind"], subject: string): string {
    return this.digest(node.path, draft.id, kind, subject);
  }
}

function subjectOf(clash: ConflictDetail): string {
  if (clash.kind === "field") return clash.input.name;
  return "child" in clash ? clash.child.relation.name : "";
}
