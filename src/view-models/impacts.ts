import type { Impact } from "../data/reading/impact.js";
import type { Anchor, Context } from "./context.js";
import { inSentence } from "./text/translate.js";

export interface ImpactGroup {
  readonly effect: Impact["effect"];
  readonly heading: string;
  readonly items: readonly (Anchor & { readonly note: string })[];
}

/** What blocks a removal is all that matters; otherwise the losses come first. */
export function impactGroups({ t, paths }: Context, impacts: readonly Impact[]): ImpactGroup[] {
  const blocked = impacts.some(({ effect }) => effect === "block");
  const effects: Impact["effect"][] = blocked ? ["block"] : ["delete", "clear", "unlink"];
  return effects.flatMap((effect) => {
    const items = impacts
      .filter((impact) => impact.effect === effect)
      .map(({ model, relation, count, related }) => ({
        text: t("impact.count", { count, model: inSentence(count === 1 ? model.label : model.pluralLabel) }),
        href: paths.related(model, related),
        note:
          effect === "unlink" || relation.label === relation.target.label
            ? ""
            : t("impact.as", { relation: relation.label }),
      }));
    return items.length > 0 ? [{ effect, heading: t(`impact.${effect}`), items }] : [];
  });
}
