import { isJoinTable } from "../../../schema/links.js";
import { type AggregateNode, type Model, nodesOf } from "../../../schema/model.js";
import { limits } from "../../../options/limits.js";
import type { CustomPage } from "../../../schema/appearance.js";
import type { Anchor, ViewContext } from "./context.js";
import { labelOrder } from "./labels.js";
import type { Schema } from "../../../schema/schema.js";

export interface Section {
  readonly label: string;
  readonly nodes: readonly AggregateNode[];
  readonly pages: readonly CustomPage[];
  /** True for the sections that are seldom needed, unless there is no other. */
  readonly isFolded?: boolean;
}

/** Builds the menu of models, with separate sections for views, and for models that are usually edited inside another. */
export function buildMenuSections({ t, may, role }: ViewContext, schema: Schema): Section[] {
  const nodes = [...schema.aggregates.values()].filter(({ model }) => may("view", model));
  nodes.sort((a, b) => labelOrder.compare(a.model.pluralLabel, b.model.pluralLabel));
  const owned = new Set<Model>(
    nodes.flatMap((root) =>
      nodesOf(root)
        .map(({ model }) => model)
        .filter((model) => model !== root.model),
    ),
  );
  const isPart = ({ model }: AggregateNode): boolean => owned.has(model) || isJoinTable(model);
  const shown = nodes.filter(({ model }) => !model.isHiddenInMenu);
  const inGroup = (group: string | undefined): AggregateNode[] =>
    shown.filter(({ model }) => model.menuGroup === group);
  const pages = listMenuPages(schema, role());
  const groups = new Set([
    ...shown.flatMap(({ model }) => model.menuGroup ?? []),
    ...pages.flatMap(({ group }) => group ?? []),
  ]);
  const tables = inGroup(undefined).filter(({ model }) => !model.isView);
  const views = inGroup(undefined).filter(({ model }) => model.isView);
  const sections: Section[] = [
    ...[...groups]
      .sort(labelOrder.compare)
      .map((label) => ({ label, nodes: inGroup(label), pages: pages.filter(({ group }) => group === label) })),
    { label: t("nav.records"), nodes: tables.filter((node) => !isPart(node)), pages: [] },
    { label: t("nav.parts"), nodes: tables.filter(isPart), pages: [], isFolded: true },
    { label: t("nav.views"), nodes: views, pages: [], isFolded: true },
  ];
  return sections
    .filter((section) => section.nodes.length + section.pages.length > 0)
    .map((section, index) => (index === 0 ? { ...section, isFolded: false } : section));
}

function listMenuPages({ appearance }: Schema, role: string): CustomPage[] {
  return appearance.pages.filter(({ hidden, roles }) => !hidden && roles.includes(role));
}

/** Who is signed in, and where. */
interface SignInInfo {
  readonly site: string;
  readonly user: string;
  readonly role: string;
  readonly readOnly: boolean;
  /** False where the host application signs people in and out. */
  readonly ownLogin: boolean;
  readonly hasPassword: boolean;
  readonly managesUsers: boolean;
}

type Item = Anchor & { readonly current: boolean };

/** The frame around a signed-in user's pages. */
export interface Shell extends SignInInfo {
  readonly home: string;
  readonly search: { readonly action: string; readonly url: string; readonly longest: number };
  readonly pages: readonly Item[];
  readonly sections: readonly { readonly label: string; readonly open: boolean; readonly items: readonly Item[] }[];
  readonly password: string;
  readonly secondFactor: string;
  readonly signOut: string;
}

export function buildShell(
  context: ViewContext,
  schema: Schema,
  section: string | undefined,
  signIn: SignInInfo,
): Shell {
  const { t, paths } = context;
  const toItem = ({ name, label }: CustomPage): Item => ({
    text: label,
    href: paths.page(name),
    current: section === `-page-${name}`,
  });
  const sections = buildMenuSections(context, schema).map(({ label, nodes, pages, isFolded }) => {
    const models = nodes.map(({ model }) => ({
      text: model.pluralLabel,
      href: paths.list(model, {}),
      current: model.name === section,
    }));
    const items = [...models, ...pages.map(toItem)];
    return {
      label,
      items,
      open: !isFolded || items.some(({ current }) => current),
    };
  });
  const pages = (["home", "views", "history", ...(signIn.managesUsers ? (["users"] as const) : [])] as const).map(
    (name) => ({
      text: t(`${name}.title`),
      href: name === "home" ? paths.home() : paths.own(name),
      current: section === `-${name}`,
    }),
  );
  const search = { action: paths.own("search"), url: paths.own("matches"), longest: limits.search };
  return {
    ...signIn,
    home: paths.home(),
    search,
    pages: [
      ...pages,
      ...listMenuPages(schema, context.role())
        .filter(({ group }) => group === undefined)
        .map(toItem),
    ],
    sections,
    password: paths.own("password"),
    secondFactor: paths.own("second-factor"),
    signOut: paths.own("logout"),
  };
}
