import { isJoinTable } from "./links.js";
import { type AggregateNode, isCreatable, type Model, type OwnedNode, type Relation } from "./model.js";
import { extendsName } from "./names.js";
import { holdsForeignKey, referrersOf } from "./foreign-keys.js";

/**
 * The score of each relation that is guessed to be owned, keyed by the parent's side. A child has at most one owner.
 */
export type Ownership = ReadonlyMap<Relation, number>;

export function guessOwnership(models: Iterable<Model>): Ownership {
  const owned = new Map<Relation, number>();
  for (const child of models) {
    if (!isCreatable(child) || isJoinTable(child) || child.hasAssumedKey) continue;
    const [best] = child.relations
      .map((toParent) => ({ toParent, score: scoreOwnership(toParent) }))
      .filter(({ score }) => score > 0)
      // On a tie, prefer the parent that fewer models refer to: a comment belongs to its post, not to its author.
      .sort((a, b) => b.score - a.score || countReferrers(a.toParent.target) - countReferrers(b.toParent.target));
    if (best) owned.set(best.toParent.back, best.score);
  }
  return owned;
}

/** The signs that a child is a part of its parent, and what rules that out. */
export interface OwnershipEvidence {
  readonly named: boolean;
  readonly keyed: boolean;
  readonly cascades: boolean;
  readonly objection?: "guessed" | "optional" | "restricted" | "self" | "referredTo";
}

export function collectEvidence(toParent: Relation): OwnershipEvidence {
  const { model: child, target: parent, fields } = toParent;
  const named = extendsName(child.name, parent.name);
  const keyed = fields.every((field) => child.key.slice(0, fields.length).includes(field));
  const cascades = toParent.onDelete === "Cascade";
  const objections = {
    guessed: !!toParent.isGuessed,
    optional: toParent.optional,
    restricted: toParent.onDelete === "Restrict",
    self: child === parent,
    // A model such as CustomerInvoice is independent if others refer to it, even though it is named like a part.
    referredTo: named && !keyed && !cascades && countReferrers(child) > 0,
  };
  const objection = (Object.keys(objections) as (keyof typeof objections)[]).find((name) => objections[name]);
  return { named, keyed, cascades, objection };
}

function scoreOwnership(toParent: Relation): number {
  const { named, keyed, cascades, objection } = collectEvidence(toParent);
  return !holdsForeignKey(toParent) || objection ? 0 : (named ? 4 : 0) + (keyed ? 2 : 0) + (cascades ? 1 : 0);
}

/** Counts only what the database declares in full, so that a guess cannot change what a form owns. */
function countReferrers(model: Model): number {
  return referrersOf(model).filter((relation) => !relation.model.hasAssumedKey).length;
}

/** The collections whose rows can be the rows of a sheet. Children of the same model are records of their own. */
export function listCollections({ children, model }: AggregateNode): OwnedNode[] {
  return children.filter((child) => child.relation.isList && !child.relation.readOnly && child.model !== model);
}
