import type { Impact } from "../../../database/read/delete-impact.js";
import type { DeleteImpact } from "../../../save/outcome.js";
import type { Relation } from "../../../schema/model.js";
import { groupBy } from "../../../util/group-by.js";
import type { Anchor, ViewContext } from "./context.js";

export interface ImpactGroup {
  readonly effect: Impact["effect"];
  readonly heading: string;
  readonly items: readonly (Anchor & { readonly note: string })[];
}

/**
 * Groups a delete's effects for display. A blocked delete shows only what blocks it; otherwise deleted rows come first.
 */
export function impactGroups(
  { t, paths }: ViewContext,
  { impacts, tables, isBeyondRights, blocked, several }: DeleteImpact,
): ImpactGroup[] {
  const effects: Impact["effect"][] = blocked ? ["block", "forbid"] : ["delete", "clear", "dangle", "unlink"];
  const outOfScopeGroups =
    isBeyondRights || impacts.some((impact) => impact.outOfScope)
      ? [{ effect: "forbid" as const, heading: t("impact.beyond"), items: [] }]
      : [];
  const groups = effects.flatMap((effect) => {
    // A tree is reached once for each of its levels.
    const alike = groupBy(
      impacts.filter((impact) => impact.effect === effect && impact.count > 0),
      ({ model, relation }) => `${model.name} ${relation.model.name}.${relation.name}`,
    );
    const items = [...alike.values()].map((all) => {
      const { model, relation, related } = all[0]!;
      const count = all.reduce((sum, each) => sum + each.count, 0);
      return {
        text: t("impact.count", { count, model: t.inSentence(count === 1 ? model.label : model.pluralLabel) }),
        href: several || all.length > 1 ? undefined : paths.related(model, related),
        note: effect !== "unlink" && isAmbiguous(relation) ? t("impact.as", { relation: relation.label }) : "",
      };
    });
    for (const { table, count, isPartial } of tables.filter((each) => each.effect === effect)) {
      const key = count === 0 ? "impact.maybeRows" : isPartial ? "impact.atLeastRows" : "impact.rows";
      items.push({ text: t(key, { count, table }), href: undefined, note: "" });
    }
    return items.length > 0 ? [{ effect, heading: t(`impact.${effect}`), items }] : [];
  });
  return [...groups, ...outOfScopeGroups];
}

/** Whether another relation joins the same two models, so that a count alone does not say which is meant. */
function isAmbiguous({ model, target }: Relation): boolean {
  return model.relations.filter((relation) => relation.target === target).length > 1;
}
