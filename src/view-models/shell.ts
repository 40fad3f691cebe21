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

/** Who is signed in, and where. */
interface Signed {
  readonly site: string;
  readonly user: string;
  readonly role: string;
  readonly readOnly: boolean;
  /** False where the host application signs people in and out. */
  readonly ownLogin: boolean;
  readonly managesUsers: boolean;
}

/** The frame around a signed-in user's pages. */
export interface Shell extends Signed {
  readonly home: string;
  readonly sections: readonly {
    readonly label: string;
    readonly items: readonly (Anchor & { readonly name: string })[];
  }[];
  readonly password: string;
  readonly signOut: string;
}

export function shellOf(context: Context, schema: Schema, signed: Signed): Shell {
  const { t, paths } = context;
  const sections = sectionsOf(context, schema).map(({ label, nodes }) => ({
    label,
    items: nodes.map(({ model }) => ({ name: model.name, text: model.pluralLabel, href: paths.list(model) })),
  }));
  const pages = (["history", ...(signed.managesUsers ? (["users"] as const) : [])] as const).map((name) => ({
    name: `-${name}`,
    text: t(`${name}.title`),
    href: paths.own(name),
  }));
  return {
    ...signed,
    home: paths.home(),
    sections: [...sections, { label: t("nav.team"), items: pages }],
    password: paths.own("password"),
    signOut: paths.own("logout"),
  };
}
