import type { Totals } from "../../../database/read/groups/group.js";
import { formatSum } from "../shared/sums.js";
import type { AggregateNode } from "../../../schema/model.js";
import { type Translate, capitalized } from "../../i18n/translate.js";
import type { Facet } from "../list/facets.js";
import { filterParamsOf } from "../list/list-query.js";
import { countDecimals } from "../list/totals.js";
import type { Anchor, ViewContext } from "../shared/context.js";
import { displayText } from "../shared/display.js";
import type { Labels } from "../shared/labels.js";
import type { Unit } from "./calendar.js";
import { filterByGroup } from "./group-filters.js";
import type { GroupKey, Summary, SummaryQuery } from "./summary.js";

export interface SummaryRow extends Anchor {
  readonly key?: GroupKey;
  readonly count: number;
  /** The count, sum or average, with a point as its decimal mark. Empty if there were no numbers. */
  readonly value: string;
}

export interface SummaryData {
  readonly summary: Summary;
  readonly labels: Labels;
  readonly timeZone: string;
}

export function buildSummaryRows(
  { t, paths }: ViewContext,
  { model }: AggregateNode,
  { list, by, measure }: SummaryQuery,
  { summary: { groups, total, per }, labels, timeZone }: SummaryData,
): { rows: SummaryRow[]; total: SummaryRow } {
  const sums = [total, ...groups].flatMap((each) => each.sums);
  const decimals = measure ? Math.max(countDecimals(measure.field, sums), measure.kind === "avg" ? 2 : 0) : 0;
  const valueOf = ({ count, sums: [sum] }: Totals): string =>
    !measure || !sum
      ? String(count)
      : // A period without rows has no average, but its sum is zero.
        formatSum(count === 0 && measure.kind === "sum" ? { ...sum, count: 1 } : sum, measure.kind, decimals);
  const params = filterParamsOf(list);
  return {
    rows: groups.map((group) => {
      const own = group.count > 0 && !group.isInexact ? filterByGroup(params, by!, group.key, timeZone) : undefined;
      return {
        key: group.key,
        text: describeGroup(t, by!, group.key, per, labels),
        href: own && paths.list(model, own),
        count: group.count,
        value: valueOf(group),
      };
    }),
    total: { text: t("summary.total"), href: paths.list(model, params), count: total.count, value: valueOf(total) },
  };
}

/** Whether years without rows were left out between two periods. */
export function followsGap({ key }: SummaryRow, previous: SummaryRow | undefined): boolean {
  return key?.kind === "span" && previous?.key?.kind === "span" && previous.key.end !== key.start;
}

export function describeMeasure(t: Translate, { model }: AggregateNode, measure: SummaryQuery["measure"]): string {
  return measure
    ? t(`summary.${measure.kind}`, { field: t.inSentence(measure.field.label) })
    : t("summary.count", { models: t.inSentence(model.pluralLabel) });
}

/** As in "Sum of freight by ship country". */
export function describeSummary(t: Translate, node: AggregateNode, { by, per, measure }: SummaryQuery): string {
  if (!by) return describeMeasure(t, node, measure);
  const group = t.inSentence(by.label) + (per ? ` (${t.inSentence(t(`summary.${per}`))})` : "");
  return capitalized(
    t("summary.title", { measure: measure ? describeMeasure(t, node, measure) : node.model.pluralLabel, group }),
  );
}

function describeGroup(t: Translate, by: Facet, key: GroupKey, per: Unit | undefined, labels: Labels): string {
  switch (key.kind) {
    case "value":
      if (by.kind !== "picker") return displayText(t, by.field, key.text);
      return labels.get(by.picker.relation)?.get(key.text)?.label ?? key.text;
    case "span":
      if (per === "week") return t("summary.weekOf", { day: t.moment(key.start) });
      return per === "year" ? key.start.slice(0, 4) : per === "month" ? t.month(key.start) : t.moment(key.start);
    case "before":
    case "after":
      return t(`summary.${key.kind}`, { day: t.moment(key.day) });
    default:
      return t(`summary.${key.kind}`);
  }
}
