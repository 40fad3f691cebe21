import { may } from "../access/actor.js";
import type { Impact } from "../database/read/delete-impact.js";
import { rowsUnderRoot } from "../database/query/where.js";
import type { Reach } from "../database/read/reach.js";
import { packImages } from "../history/images.js";
import { type RowChange, isRootChange } from "../merge/change.js";
import type { Digest } from "../merge/snapshot.js";
import { keyOf } from "../schema/row-key.js";
import type { SaveContext } from "./validation/issue-collector.js";
import type { DeleteImpact } from "./outcome.js";
import { mayReach, neededRight } from "./reach.js";
import { hasOversizedValues, maxEntryRows } from "../history/record.js";
import { groupBy } from "../util/group-by.js";
import { holdsForeignKey } from "../schema/foreign-keys.js";

/**
 * Finds the rows affected by the deletes of a save. For a deleted root it lists all the owned rows; for a form, only
 * those that the form did not show.
 */
export async function findDeleteImpact(
  { repository, actor }: SaveContext,
  changes: readonly RowChange[],
  digest: Digest,
  confirmsFinal = false,
): Promise<DeleteImpact> {
  const [root] = changes;
  const owned = changes.filter((change) => change.kind === "delete" && !isRootChange(change));
  const unseen = ownedImpacts(
    owned.filter((change) => change.unseen),
    root,
  );
  const outside = await repository.findDeleteImpacts(actor, changes);
  const losses = [...unseen, ...outside].filter(({ effect }) => ["delete", "clear", "dangle"].includes(effect));
  const reach = await repository.readReach(changes, maxEntryRows);
  const tables = reach.impacts.filter((impact) => mayReach(actor, neededRight(impact), impact.model));
  const isBeyondRights = tables.length < reach.impacts.length;
  const tableCounts = tables.map(({ table, effect, count }) => `${table} ${effect}=${count}`);
  // The page that deletes a whole record asks for its own confirmation.
  const isFinal = confirmsFinal && root?.kind !== "delete" && !canKeep(reach, owned);
  const needsConfirmation = losses.length + tables.length > 0 || isFinal;
  const confirmationHash = needsConfirmation ? hashImpact(losses, tableCounts, changes, digest) : "";
  const inside = (root?.kind === "delete" ? ownedImpacts(owned, root) : unseen).map((impact): Impact =>
    may(actor, "delete", impact.model) ? impact : { ...impact, effect: "forbid" },
  );
  const impacts = [...inside, ...outside, ...changes.flatMap(findOrphanImpacts)];
  return {
    impacts,
    tables,
    isBeyondRights,
    reach,
    confirmationHash,
    several: changes.filter(isRootChange).length > 1,
    blocked:
      isBeyondRights ||
      tables.some(({ effect }) => effect === "block") ||
      impacts.some(({ effect, outOfScope }) => effect === "block" || effect === "forbid" || outOfScope),
  };
}

function canKeep({ complete, unrestorable, images }: Reach, removed: readonly RowChange[]): boolean {
  return (
    complete &&
    unrestorable.length === 0 &&
    !hasOversizedValues(removed.map(({ before }) => before)) &&
    packImages(images) !== undefined
  );
}

/** A hash that changes with the counts, the set of deleted rows, and the contents of owned rows that were not shown. */
function hashImpact(
  losses: readonly Impact[],
  tableCounts: readonly string[],
  changes: readonly RowChange[],
  digest: Digest,
): string {
  const counts = losses.map(({ model, relation, count }) => `${model.name}.${relation.name}=${count}`);
  const rows = changes
    .filter(({ kind, parent, unseen }) => kind === "delete" && (unseen || parent?.kind !== "delete"))
    .map(({ node: { path, model }, before, unseen }) => `${path}/${keyOf(unseen ? model.fields : model.key, before)}`);
  return digest([...counts, ...tableCounts].join(), rows.join(" "));
}

function ownedImpacts(changes: readonly RowChange[], root: RowChange | undefined): Impact[] {
  return [...groupBy(changes, (change) => change.node)].flatMap(([node, rows]): Impact[] => {
    if (!node.relation) return [];
    return [
      {
        effect: "delete",
        owned: true,
        model: node.model,
        relation: node.relation.back,
        count: rows.length,
        related: rowsUnderRoot(node, root?.before ?? {}),
      },
    ];
  });
}

/**
 * Forbids a delete that would orphan an out-of-scope one-to-one row. The deleted row holds the foreign key, so no
 * cascade would remove the other.
 */
function findOrphanImpacts({ kind, node, entity, before }: RowChange): Impact[] {
  const hidden =
    kind === "delete"
      ? node.whole?.children.filter(
          ({ relation }) => holdsForeignKey(relation) && entity?.outOfScopeRows?.has(relation.name),
        )
      : [];
  return (hidden ?? []).map(({ model, relation }) => ({
    effect: "forbid",
    model,
    relation: relation.back,
    count: 0,
    outOfScope: true,
    related: rowsUnderRoot(node, before),
  }));
}
