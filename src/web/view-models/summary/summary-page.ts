import { secondsFor } from "../../../options/limits.js";
import type { AggregateNode } from "../../../schema/model.js";
import { type Option, optionsOf } from "../form/controls.js";
import type { ExportGroup } from "../list/exports.js";
import { filterParamsOf } from "../list/list-query.js";
import { type FilterData, type ListTools, buildListTools } from "../list/list-tools.js";
import { listGroupings, listSummable } from "../list/summary-options.js";
import type { ViewContext, Page } from "../shared/context.js";
import { labelOrder } from "../shared/labels.js";
import { type QueryParams, addressOf } from "../shared/paths.js";
import { unitNames } from "./calendar.js";
import { describeMeasure, describeSummary } from "./summary-rows.js";
import { type SummaryView, buildSummaryView } from "./summary-view.js";
import { type Summary, type SummaryQuery, chartNames } from "./summary.js";

const maxBars = 25;

export interface SummaryPage extends Page, ListTools {
  readonly choices: readonly { readonly name: string; readonly label: string; readonly options: readonly Option[] }[];
  readonly list: string;
  readonly saveView?: string;
  readonly exports: readonly ExportGroup[];
  /** Absent when there is no result. `empty` then says why. */
  readonly result?: SummaryView;
  readonly empty: string;
  readonly zone: string;
}

export function summaryPage(
  context: ViewContext,
  node: AggregateNode,
  query: SummaryQuery,
  data: FilterData & { readonly summary?: Summary; readonly timeZone: string },
): SummaryPage {
  const { t, paths } = context;
  const { model } = node;
  const { list, by, ownParams } = query;
  const { summary } = data;
  const params = filterParamsOf(list);
  const hrefOf = (filters: QueryParams): string => paths.summary(model, [...filters, ...ownParams]);
  const tools = buildListTools(context, node, { ...list, params }, data, hrefOf);
  const tabChips = list.tab ? [{ text: list.tab.label, href: hrefOf(params.filter(([name]) => name !== "tab")) }] : [];
  const live = hrefOf(params.filter(([name]) => name !== "deleted"));
  const deletedChips = list.deleted ? [{ text: t("list.deleted"), href: live }] : [];
  const result = summary && buildSummaryView(context, node, query, { ...data, summary }, maxBars);
  const models = t.inSentence(model.pluralLabel);
  const zone = by?.kind === "days" && by.field.timeZone?.replaceAll("_", " ");
  const links = Object.entries({ Excel: "xlsx", CSV: "csv" }).map(([text, format]) => ({
    text,
    href: paths.summary(model, [...query.params, ["format", format]]),
  }));
  return {
    title: describeSummary(t, node, query),
    section: model.name,
    crumbs: [{ text: model.pluralLabel, href: paths.list(model, params) }],
    ...tools,
    chips: [...deletedChips, ...tabChips, ...tools.chips],
    choices: buildChoices(context, node, query),
    list: paths.list(model, params),
    saveView: list.problems.size > 0 ? undefined : paths.newView(addressOf(model, "summary", query.params)),
    exports: result?.table ? [{ label: t("export.title"), links }] : [],
    result: result?.isEmpty ? undefined : result,
    empty:
      list.problems.size > 0
        ? t("list.badFilter")
        : summary
          ? t(tools.clear ? "list.noMatch" : "list.empty", { models })
          : t("summary.cutOff", { count: secondsFor.summary }),
    zone: zone ? t("summary.zone", { zone }) : "",
  };
}

function buildChoices({ t }: ViewContext, node: AggregateNode, query: SummaryQuery): SummaryPage["choices"] {
  const { by, per, measure, chart } = query;
  const measures = (["sum", "avg"] as const).flatMap((kind) =>
    listSummable(node).map((field) => ({
      value: `${kind}.${field.name}`,
      label: describeMeasure(t, node, { kind, field }),
    })),
  );
  const groupings = listGroupings(node)
    .map(({ name, label }) => ({ value: name, label }))
    .sort((a, b) => labelOrder.compare(a.label, b.label));
  const named = (names: typeof unitNames | typeof chartNames): { value: string; label: string }[] =>
    names.map((value) => ({ value, label: t(`summary.${value}`) }));
  const all = [
    [
      "measure",
      optionsOf(measures, measure ? `${measure.kind}.${measure.field.name}` : "", describeMeasure(t, node, undefined)),
    ],
    ["by", optionsOf(groupings, by?.name ?? "", t("summary.byNothing"))],
    ["per", optionsOf(named(unitNames), per ?? "", t("summary.automatic"))],
    ["chart", optionsOf(named(chartNames), chart ?? "", t("summary.automatic"))],
  ] as const;
  return all
    .filter(([name]) => name !== "per" || by?.kind === "days")
    .map(([name, options]) => ({ name, label: t(`summary.${name}`), options }));
}
