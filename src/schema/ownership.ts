import { isJoinTable } from "./links.js";
import { type Model, type Relation, holdsKey, referrersOf } from "./model.js";
import { extendsName } from "./names.js";

/** How strongly each guessed relation, seen from the parent, looks owned. Each child has at most one. */
export type Ownership = ReadonlyMap<Relation, number>;

export function guessOwnership(models: Iterable<Model>): Ownership {
  const owned = new Map<Relation, number>();
  for (const child of models) {
    if (child.readOnly || isJoinTable(child)) continue;
    const [best] = child.relations
      .map((toParent) => ({ toParent, score: scoreOf(toParent) }))
      .filter(({ score }) => score > 0)
      // On a tie the parent with fewer dependants wins: a comment belongs to its post sooner than to its author.
      .sort(
        (a, b) => b.score - a.score || referrersOf(a.toParent.target).length - referrersOf(b.toParent.target).length,
      );
    if (best) owned.set(best.toParent.back, best.score);
  }
  return owned;
}

function scoreOf(toParent: Relation): number {
  const { model: child, target: parent, fields } = toParent;
  if (!holdsKey(toParent) || toParent.optional || toParent.onDelete === "Restrict" || child === parent) return 0;
  const named = extendsName(child.name, parent.name);
  const keyed = fields.every((field) => child.key.slice(0, fields.length).includes(field));
  const cascades = toParent.onDelete === "Cascade";
  // A CustomerInvoice that others refer to has a life of its own, whatever its name says.
  if (!keyed && !cascades && referrersOf(child).length > 0) return 0;
  return (named ? 4 : 0) + (keyed ? 2 : 0) + (cascades ? 1 : 0);
}
