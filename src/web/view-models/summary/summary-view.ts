import type { AggregateNode } from "../../../schema/model.js";
import { describeSkipped } from "../list/totals.js";
import type { Anchor, ViewContext } from "../shared/context.js";
import { type Chart, buildChart } from "./chart.js";
import { type SummaryData, type SummaryRow, buildSummaryRows, describeMeasure, followsGap } from "./summary-rows.js";
import type { SummaryQuery } from "./summary.js";

type TableRow = Anchor & { readonly cells: readonly string[] };

/** A summary's result, on its own page or on the home page. */
export interface SummaryView {
  /** The figure for all rows, and what it is. */
  readonly value: string;
  readonly measure: string;
  readonly isEmpty: boolean;
  readonly chart?: Chart;
  readonly table?: {
    readonly headings: readonly string[];
    readonly rows: readonly TableRow[];
    readonly total: TableRow;
  };
  readonly notes: readonly string[];
}

/** More periods than this are a line, unless the user chooses. */
const maxColumns = 60;

export function buildSummaryView(
  context: ViewContext,
  node: AggregateNode,
  query: SummaryQuery,
  data: SummaryData,
  maxBars: number,
): SummaryView {
  const { t } = context;
  const { by, measure } = query;
  const { rows, total } = buildSummaryRows(context, node, query, data);
  const head = {
    value: measure ? t.number(total.value) : t.count(total.count),
    measure: describeMeasure(t, node, measure),
    isEmpty: total.count === 0,
  };
  const notes = measure ? describeSkipped(t, measure.field, data.summary.total.sums[0]!) : [];
  if (!by || head.isEmpty) return { ...head, notes };

  const isTime = by.kind === "days";
  const all = rows.filter(({ key }) => (isTime ? key?.kind === "span" : key?.kind !== "others"));
  const kind =
    query.chart === "line" || (isTime && !query.chart && all.length > maxColumns)
      ? "line"
      : isTime
        ? "columns"
        : "rows";
  const sizeOf = ({ value }: SummaryRow): number => (value === "" ? -Number.MAX_VALUE : Number(value));
  const largest = [...all].sort((a, b) => sizeOf(b) - sizeOf(a)).slice(0, maxBars);
  const charted = kind === "rows" ? all.filter((row) => largest.includes(row)) : all;
  const uncharted = total.count - charted.reduce((sum, { count }) => sum + count, 0);
  if (uncharted > 0) {
    notes.push(
      isTime ? t("summary.notCharted", { count: uncharted }) : t("summary.largest", { count: charted.length }),
    );
  }
  if (charted.some((row, index) => followsGap(row, charted[index - 1]))) notes.push(t("summary.gaps"));
  const toRow = ({ text, href, count, value }: SummaryRow): TableRow => ({
    text,
    href,
    cells: [t.count(count), ...(measure ? [t.number(value)] : [])],
  });
  return {
    ...head,
    notes,
    chart: charted.length > 0 ? buildChart(t, kind, charted, !measure) : undefined,
    table: {
      headings: [by.label, t("summary.records"), ...(measure ? [head.measure] : [])],
      rows: rows.map(toRow),
      total: toRow(total),
    },
  };
}
