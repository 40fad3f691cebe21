import type { Page as Rows } from "../../../database/read/paging.js";
import type { RowCount } from "../../../database/read/row-counts.js";
import type { AggregateNode } from "../../../schema/model.js";
import type { ViewAddress } from "../../../state/saved-views.js";
import type { ListQuery } from "../list/list-query.js";
import { type RowData, buildRow } from "../list/list-rows.js";
import type { ViewContext } from "../shared/context.js";
import { rowCountText } from "../shared/counts.js";
import { type Cell, styleOf } from "../shared/display.js";
import type { Paths, QueryParams } from "../shared/paths.js";
import type { SummaryView } from "../summary/summary-view.js";
import type { SummaryQuery } from "../summary/summary.js";

/** A list or a summary, as one user's role reads its address. */
export interface OpenedView {
  readonly node: AggregateNode;
  readonly list: ListQuery;
  readonly summary?: SummaryQuery;
  readonly params: QueryParams;
  readonly address: ViewAddress;
}

/** What a card of the home page holds: one of these. */
export interface FigureBody {
  readonly summary?: SummaryView;
  readonly list?: {
    readonly count: string;
    readonly noun: string;
    readonly headings: readonly { readonly text: string; readonly style: Cell["style"] }[];
    readonly rows: readonly (readonly Cell[])[];
  };
  /** Why there is no figure. */
  readonly message?: string;
}

export interface Figure {
  readonly title: string;
  readonly href?: string;
  readonly isWide?: boolean;
  /** Absent while it is being worked out. The script then gets it from `source`. */
  readonly body?: FigureBody;
  readonly source?: string;
}

export function hrefOf(paths: Paths, { node, summary, params }: OpenedView): string {
  return summary ? paths.summary(node.model, params) : paths.list(node.model, params);
}

export function buildFigure({ paths }: ViewContext, title: string, view: OpenedView, body?: FigureBody): Figure {
  return {
    title,
    href: hrefOf(paths, view),
    isWide: view.summary?.by?.kind === "days",
    body,
    source: paths.own("figure", { ...view.address }),
  };
}

export function buildListBody(
  context: ViewContext,
  node: AggregateNode,
  query: ListQuery,
  data: RowData & { readonly page: Rows; readonly total: RowCount },
): FigureBody {
  const { t } = context;
  const { label, pluralLabel } = node.model;
  return {
    list: {
      count: rowCountText(t, data.total),
      noun: data.total.count === 1 ? label : pluralLabel,
      headings: query.columns.map((column) => ({
        text: column.label,
        style: "field" in column ? styleOf(column) : "text",
      })),
      rows: data.page.rows.map((row) => buildRow(context, node, query, row, data).cells),
    },
  };
}
