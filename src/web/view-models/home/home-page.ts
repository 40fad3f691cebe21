import type { RowCount } from "../../../database/read/row-counts.js";
import type { Model } from "../../../schema/model.js";
import { humanize } from "../../../schema/names.js";
import { type SignedInUser, lackingAttributes } from "../../../schema/roles.js";
import type { Notice, Page, ViewContext } from "../shared/context.js";
import { rowCountText } from "../shared/counts.js";
import type { EntryView } from "../history/pages.js";
import type { Section } from "../shared/shell.js";
import { type Translate } from "../../i18n/translate.js";
import type { Schema } from "../../../schema/schema.js";
import type { Figure } from "./figure.js";

interface Tile {
  readonly label: string;
  readonly href: string;
  readonly count: string;
  readonly holds: string;
}

export interface HomePage extends Page {
  readonly recent: readonly Omit<EntryView, "rows">[];
  readonly history: string;
  readonly figures: readonly Figure[];
  readonly sections: readonly { readonly label: string; readonly isFolded: boolean; readonly tiles: readonly Tile[] }[];
}

interface HomeData extends Pick<HomePage, "recent" | "figures"> {
  readonly sections: readonly Section[];
  readonly counts: ReadonlyMap<Model, RowCount | undefined>;
  readonly hasPassword: boolean;
}

export function homePage(
  { t, paths }: ViewContext,
  { sections, counts, recent, figures, hasPassword }: HomeData,
): HomePage {
  const reminder: Notice = {
    tone: "warning",
    text: t("home.noPassword"),
    link: { text: t("home.choosePassword"), href: paths.own("password") },
  };
  return {
    title: t("home.title"),
    section: "-home",
    recent,
    figures,
    history: paths.own("history"),
    notices: hasPassword ? [] : [reminder],
    sections: sections.map(({ label, nodes, isFolded = false }) => ({
      label,
      isFolded,
      tiles: nodes.map(({ model, children, links }) => {
        const parts = [...children.map(({ relation }) => relation), ...links]
          .map((each) => t.inSentence(each.label))
          .join(", ");
        return {
          label: model.pluralLabel,
          href: paths.list(model),
          count: rowCountText(t, counts.get(model)),
          holds: parts && t("home.holds", { parts }),
        };
      }),
    })),
  };
}

/** Says why a user can see nothing. */
export function roleNotices(t: Translate, { roles }: Schema, { role: name, attributes }: SignedInUser): Notice[] {
  const role = roles.get(name);
  const lacking = role ? lackingAttributes(role, attributes).map(humanize).join(", ") : "";
  if (role && lacking === "") return [];
  return [
    { tone: "warning", text: role ? t("home.lacking", { attributes: lacking }) : t("home.noRole", { role: name }) },
  ];
}
