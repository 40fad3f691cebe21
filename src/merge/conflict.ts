import type { AggregateNode, Input, OwnedNode } from "../schema/model.js";
import type { Difference } from "./difference.js";
import type { Draft } from "./draft.js";
import type { Digest, Snapshot } from "./snapshot.js";

export type Side = "mine" | "theirs";

export type ConflictDetail =
  /** Both sides changed the same field, to different values. */
  | { readonly kind: "field"; readonly input: Input; readonly base: string; readonly theirs: string }
  /** The user changed or added to a row that someone else deleted. */
  | { readonly kind: "gone" }
  /** The user removed a row in which someone else changed or added something. */
  | { readonly kind: "kept"; readonly differences: readonly Difference[] }
  /** Both sides moved a row, to different parents. */
  | { readonly kind: "move"; readonly base: Snapshot; readonly theirs: Snapshot }
  /** Both sides reordered a collection, differently. */
  | {
      readonly kind: "order";
      readonly child: OwnedNode;
      readonly base: readonly Snapshot[];
      readonly theirs: readonly Snapshot[];
      readonly mine: readonly Snapshot[];
    }
  /** Both sides put a row into the same one-to-one relation. */
  | { readonly kind: "occupied"; readonly child: OwnedNode; readonly theirs: Snapshot }
  /** The model is strict, so any change by someone else is a conflict. */
  | { readonly kind: "stale"; readonly differences: readonly Difference[] };

export type Conflict = ConflictDetail & {
  readonly id: string;
  readonly node: AggregateNode;
  readonly draft: Draft;
  /** The form value that chooses each side. It includes a hash of the disputed state, so it expires if that changes. */
  readonly answers: Readonly<Record<Side, string>>;
  readonly chosen?: Side;
};

/** The sides that the user chose in a submitted form, by conflict id. */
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

  /**
   * Records a conflict, and returns the side that the user chose, if any. `state` describes theirs. `discarded` is the
   * input that choosing theirs would lose, if the user can still edit it.
   */
  raise(node: AggregateNode, draft: Draft, detail: ConflictDetail, state: string, discarded = ""): Side | undefined {
    const id = conflictIdOf(this.digest, node, draft, detail.kind, subjectOf(detail));
    const answers = { mine: `mine.${this.digest(state)}`, theirs: `theirs.${this.digest(state, discarded)}` };
    const chosen = (["mine", "theirs"] as const).find((side) => answers[side] === this.answers.get(id));
    this.byId.set(id, { ...detail, id, node, draft, answers, chosen });
    return chosen;
  }

  /** Whether the user chose mine for this field. That counts as a change, even if they typed the old value back. */
  insistsOn(node: AggregateNode, draft: Draft, input: Input): boolean {
    return (
      this.answers.size > 0 &&
      !!this.answers.get(conflictIdOf(this.digest, node, draft, "field", input.name))?.startsWith("mine.")
    );
  }

  /** Whether the user has chosen a side for this field. */
  isAnswered(node: AggregateNode, draft: Draft, input: Input): boolean {
    return this.answers.size > 0 && this.answers.has(conflictIdOf(this.digest, node, draft, "field", input.name));
  }
}

export function conflictIdOf(
  digest: Digest,
  node: AggregateNode,
  draft: Draft,
  kind: ConflictDetail["kind"],
  subject: string,
): string {
  return digest(node.path, draft.id, kind, subject);
}

function subjectOf(detail: ConflictDetail): string {
  if (detail.kind === "field") return detail.input.name;
  return "child" in detail ? detail.child.relation.name : "";
}
