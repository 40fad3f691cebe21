import type { Impact } from "../../../database/read/delete-impact.js";
import type { DeleteImpact } from "../../../save/outcome.js";
import type { Relation } from "../../../schema/model.js";
import type { Anchor, ViewContext } from "./context.js";

export interface ImpactGroup {
  readonly effect: Impact["effect"];
  readonly heading: string;
  readonly items: readonly (Anchor & { readonly note: string })[];
}

/**
 * Groups a delete's effects for display. A blocked delete shows only what blocks it; otherwise deleted rows come first.
 */
export function impactGroups({ t, paths }: ViewContext, { impacts, blocked, several }: DeleteImpact): ImpactGroup[] {
  const effects: Impact["effect"][] = blocked ? ["block", "forbid"] : ["delete", "clear", "dangle", "unlink"];
  const outOfScopeGroups = impacts.some((impact) => impact.outOfScope)
    ? [{ effect: "forbid" as const, heading: t("impact.beyond"), items: [] }]
    : [];
  const groups = effects.flatMap((effect) => {
    const items = impacts
      .filter((impact) => impact.effect === effect && impact.count > 0)
      .map(({ model, relation, count, related }) => ({
        text: t("impact.count", { count, model: t.inSentence(count === 1 ? model.label : model.pluralLabel) }),
        href: several ? undefined : paths.related(model, related),
        note: effect !== "unlink" && isAmbiguous(relation) ? t("impact.as", { relation: relation.label }) : "",
      }));
    const isReadOnly = effect === "forbid" && impacts.every((each) => each.effect !== effect || each.model.readOnly);
    return items.length > 0 ? [{ effect, heading: t(`impact.${isReadOnly ? "readOnly" : effect}`), items }] : [];
  });
  return [...groups, ...outOfScopeGroups];
}

/** Whether another relation joins the same two models, so that a count alone does not say which is meant. */
function isAmbiguous({ model, target }: Relation): boolean {
  return model.relations.filter((relation) => relation.target === target).length > 1;
}
