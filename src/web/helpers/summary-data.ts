import type { Value } from "../../column-types/value.js";
import { type Grouping, type Groups, type Totals, addTotals, noTotals } from "../../database/read/groups/group.js";
import { secondsFor } from "../../options/limits.js";
import { textOf } from "../../schema/inputs.js";
import type { AggregateNode, Field } from "../../schema/model.js";
import type { RequestContext } from "../http/request-context.js";
import type { Facet } from "../view-models/list/facets.js";
import type { FilterData } from "../view-models/list/list-tools.js";
import { LabelBatch } from "../view-models/shared/labels.js";
import { type Span, type Unit, listSpans } from "../view-models/summary/calendar.js";
import type { GroupKey, Summary, SummaryQuery } from "../view-models/summary/summary.js";
import { loadFilterData } from "./list-data.js";
import { parseStartOfDay } from "./list-filters.js";

type ReadGroups = (by?: Grouping) => Promise<Groups>;

/** Three years of days. Earlier rows become one group. */
const maxSpans = 1100;
/** Dates that spread over more years than this are grouped by year, unless the user chooses. */
const maxYearsByMonth = 5;
const allYears = Array.from({ length: 201 }, (_, index) => 1900 + index);

/** Has no `summary` if a filter is invalid or the query timed out. Groups by value past `maxGroups` become one. */
export async function loadSummary(
  ctx: RequestContext,
  node: AggregateNode,
  query: SummaryQuery,
  maxGroups: number,
): Promise<FilterData & { summary?: Summary; timeZone: string }> {
  const { site, actor } = ctx;
  const { list, by, per, measure } = query;
  const summed = measure ? [measure.field] : [];
  const summary =
    list.problems.size > 0
      ? undefined
      : await site.repository.withTimeLimit(secondsFor.summary, async (repository): Promise<Summary> => {
          const read: ReadGroups = (grouping) => repository.group(actor, node.model, list, { by: grouping, summed });
          if (!by) return { groups: [], total: (await read()).total };
          return by.kind === "days"
            ? groupByTime(read, by.field, per, noTotals({ summed }))
            : groupByValue(read, node, by, maxGroups, measure?.kind ?? "count");
        });
  const texts = summary?.groups.map(({ key }) => (key.kind === "value" ? key.text : undefined)) ?? [];
  const labelBatch = new LabelBatch().add(node, by?.name ?? "", texts);
  return { summary, timeZone: site.schema.timeZone, ...(await loadFilterData(ctx, node, list, labelBatch)) };
}

async function groupByValue(
  read: ReadGroups,
  node: AggregateNode,
  by: Facet,
  max: number,
  rank: "count" | "sum" | "avg",
): Promise<Summary> {
  const input = by.kind === "picker" ? node.inputs.find(({ name }) => name === by.name) : undefined;
  const fields = by.kind === "picker" ? by.picker.relation.fields : [by.field];
  const { groups, rest, total } = await read({ kind: "values", fields, max, rank });
  const [{ name, typed }] = fields as [Field];
  const filled = groups.flatMap(({ values, ...totals }) => (values ? [{ values, totals }] : []));
  // Numbers, such as years, are read in their own order.
  if (by.kind === "range") filled.sort((a, b) => Number(a.values[name]) - Number(b.values[name]));
  const keyed = (key: GroupKey, totals: Totals | undefined): Summary["groups"] => (totals ? [{ ...totals, key }] : []);
  return {
    groups: [
      ...filled.flatMap(({ values, totals }) =>
        keyed({ kind: "value", text: input ? textOf(input, values) : typed.show(values[name] ?? null) }, totals),
      ),
      ...keyed(
        { kind: "empty" },
        groups.find(({ values }) => !values),
      ),
      ...keyed({ kind: "others" }, rest),
    ],
    total,
  };
}

/** Asks for the years first, so that one stray date does not cost the periods of a century. */
async function groupByTime(read: ReadGroups, field: Field, chosen: Unit | undefined, none: Totals): Promise<Summary> {
  const byYear = await groupBySpans(read, field, listSpans("year", allYears), none);
  const years = byYear.groups.flatMap(({ key, count }) =>
    key.kind === "span" && count > 0 ? [Number(key.start.slice(0, 4))] : [],
  );
  const per = chosen ?? (years.length > maxYearsByMonth ? "year" : "month");
  if (per === "year" || years.length === 0) return { ...byYear, per };
  return { ...(await groupBySpans(read, field, listSpans(per, years).slice(-maxSpans), none)), per };
}

async function groupBySpans(read: ReadGroups, field: Field, spans: readonly Span[], none: Totals): Promise<Summary> {
  // The bounds are those of the list's filter. A column may be unable to hold some, as a Unix time of 32 bits is.
  const bounds = [...new Set(spans.flatMap(({ start, end }) => [start, end]))].flatMap((day): [string, Value][] => {
    const result = parseStartOfDay(field, day, 0);
    return result.kind === "value" ? [[day, result.value]] : [];
  });
  const days = bounds.map(([day]) => day);
  const { groups, total } = await read({ kind: "ranges", field, bounds: bounds.map(([, value]) => value) });
  const totalsOf = (range: number | undefined): Totals =>
    addTotals(none, groups.find((each) => each.range === range) ?? none);

  const starts = new Set(spans.map(({ start }) => start));
  const inner = days
    .slice(1)
    .map((end, index) => ({ ...totalsOf(index + 1), key: { kind: "span", start: days[index]!, end } as const }))
    .filter(({ key, count }) => count > 0 || starts.has(key.start));
  const outer: Summary["groups"] = [
    { ...totalsOf(0), key: { kind: "before", day: days[0]! } },
    { ...totalsOf(days.length), key: { kind: "after", day: days.at(-1)! } },
    { ...totalsOf(undefined), key: { kind: "empty" } },
  ];
  const hasRows = ({ count }: Totals): boolean => count > 0;
  return {
    groups: [
      ...outer.slice(0, 1).filter(hasRows),
      ...inner.slice(Math.max(0, inner.findIndex(hasRows)), inner.findLastIndex(hasRows) + 1),
      ...outer.slice(1).filter(hasRows),
    ],
    total,
  };
}
