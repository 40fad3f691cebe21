import type { Model } from "../schema/model.js";
import type { Context, Notice, Page } from "./context.js";
import { cappedCount } from "./counts.js";
import type { Section } from "./shell.js";
import { inSentence } from "./text/translate.js";

interface Tile {
  readonly label: string;
  readonly href: string;
  readonly count: string;
  readonly holds: string;
}

export interface HomePage extends Page {
  readonly sections: readonly { readonly label: string; readonly tiles: readonly Tile[] }[];
}

export function homePage(
  { t, paths }: Context,
  sections: readonly Section[],
  counts: ReadonlyMap<Model, number>,
  hasPassword: boolean,
): HomePage {
  const reminder: Notice = {
    tone: "warning",
    text: t("home.noPassword"),
    link: { text: t("home.choosePassword"), href: paths.own("password") },
  };
  return {
    title: t("home.title"),
    notices: hasPassword ? [] : [reminder],
    sections: sections.map(({ label, nodes }) => ({
      label,
      tiles: nodes.map(({ model, children, links }) => {
        const parts = [...children.map(({ relation }) => relation), ...links]
          .map((each) => inSentence(each.label))
          .join(", ");
        const count = counts.get(model);
        return {
          label: model.pluralLabel,
          href: paths.list(model),
          count: count === undefined ? "" : cappedCount(t, count),
          holds: parts && t("home.holds", { parts }),
        };
      }),
    })),
  };
}
