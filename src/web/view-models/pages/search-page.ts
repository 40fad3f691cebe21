import type { Model } from "../../../schema/model.js";
import { keyOf } from "../../../schema/row-key.js";
import { limits } from "../../../options/limits.js";
import type { Values } from "../../../column-types/value.js";
import type { Anchor, ViewContext, Page } from "../shared/context.js";
import { keyedName, titleOfValues, disambiguateLabels } from "../shared/labels.js";

export interface SearchResults {
  readonly text: string;
  /** The models whose names match the search. */
  readonly models: readonly Model[];
  readonly records: ReadonlyMap<Model, readonly Values[]>;
  /** The models that were not searched, because time ran out or the query failed. */
  readonly skipped: readonly Model[];
}

export interface SearchPage extends Page {
  readonly search: { readonly action: string; readonly text: string; readonly longest: number };
  readonly groups: readonly { readonly label: string; readonly items: readonly Anchor[]; readonly all?: string }[];
  readonly empty: string;
}

export function searchPage(context: ViewContext, { text, models, records, skipped }: SearchResults): SearchPage {
  const { t, paths } = context;
  const lists = (some: readonly Model[], q?: string): Anchor[] =>
    some.map((model) => ({ text: model.pluralLabel, href: paths.list(model, { q }) }));
  const groups = [
    { label: t("search.lists"), items: lists(models) },
    ...[...records].map(([model, rows]) => ({
      label: model.pluralLabel,
      items: buildRecordLinks(context, model, rows),
      all: paths.list(model, { q: text }),
    })),
    { label: t("search.skipped"), items: lists(skipped, text) },
  ];
  return {
    title: t("search.title"),
    search: { action: paths.own("search"), text, longest: limits.search },
    groups: groups.filter(({ items }) => items.length > 0),
    empty: t(text === "" ? "search.help" : "search.nothing"),
  };
}

export function listMatches(
  context: ViewContext,
  { text, models, records }: SearchResults,
): { label: string; note: string; href?: string }[] {
  const { t, paths } = context;
  const found = [
    ...models
      .slice(0, 8)
      .map((model) => ({ label: model.pluralLabel, note: t("search.list"), href: paths.list(model, {}) })),
    ...[...records].flatMap(([model, rows]) =>
      buildRecordLinks(context, model, rows).map(({ text: label, href }) => ({ label, note: model.label, href })),
    ),
  ];
  return [...found.slice(0, 15), { label: t("search.all"), note: "", href: paths.own("search", { q: text }) }];
}

function buildRecordLinks({ t, paths }: ViewContext, model: Model, rows: readonly Values[]): Anchor[] {
  const choices = rows.map((row) => {
    const key = keyOf(model.key, row);
    return { key, value: key, label: titleOfValues(model, row) || keyedName(t, model, key) };
  });
  return disambiguateLabels(choices).map(({ key, label }) => ({ text: label, href: paths.record(model, key) }));
}
