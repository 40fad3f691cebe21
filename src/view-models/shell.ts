import { isJoinTable } from "../schema/links.js";
import { type AggregateNode, type Model, type Schema, nodesOf } from "../schema/model.js";
import type { Anchor, Context } from "./context.js";

export interface Section {
  readonly label: string;
  readonly nodes: readonly AggregateNode[];
}

/** Every model, with those that are usually edited inside another set apart. */
export function sectionsOf({ t, may }: Context, schema: Schema): Section[] {
  const nodes = [...schema.aggregates.values()].filter(({ model }) => may("view", model));
  nodes.sort((a, b) => a.model.pluralLabel.localeCompare(b.model.pluralLabel));
  const owned = new Set<Model>(
    nodes.flatMap((root) =>
      nodesOf(root)
        .map(({ model }) => model)
        .filter((model) => model !== root.model),
    ),
  );
  const isPart = ({ model }: AggregateNode): boolean => owned.has(model) || isJoinTable(model);
  return [
    { label: t("nav.records"), nodes: nodes.filter((node) => !isPart(node)) },
    { label: t("nav.parts"), nodes: nodes.filter(isPart) },
  ].filter((section) => section.nodes.length > 0);
}

/** The frame around a signed-in user's pages. */
export interface Shell {
  readonly site: string;
  readonly home: string;
  readonly sections: readonly {
    readonly label: string;
    readonly items: readonly (Anchor & { readonly name: string })[];
  }[];
  readonly user: string;
  readonly readOnly: boolean;
  readonly password: string;
  readonly signOut: string;
}

export function shellOf(context: Context, schema: Schema, site: string, user: string, readOnly: boolean): Shell {
  const { paths } = context;
  const sections = sectionsOf(context, schema).map(({ label, nodes }) => ({
    label,
    items: nodes.map(({ model }) => ({ name: model.name, text: model.pluralLabel, href: paths.list(model) })),
  }));
  return {
    site,
    home: paths.home(),
    sections,
    user,
    readOnly,
    password: paths.own("password"),
    signOut: paths.own("logout"),
  };
}
