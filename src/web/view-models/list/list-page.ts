import type { Totals } from "../../../database/read/groups/group.js";
import type { Cursor, Page as Rows } from "../../../database/read/paging.js";
import type { RowCount } from "../../../database/read/row-counts.js";
import { type AggregateNode, type Tab, unfillableColumnsOf } from "../../../schema/model.js";
import { secondsFor } from "../../../options/limits.js";
import { type BulkActionGroup, groupBulkActions } from "../bulk/actions.js";
import { commonStyle } from "../shared/computed.js";
import type { Anchor, ViewContext, Page } from "../shared/context.js";
import { recordCountText, rowCountText } from "../shared/counts.js";
import { type Cell, styleOf, timeZoneLabelOf } from "../shared/display.js";
import type { Option } from "../form/controls.js";
import { isSortable, offeredColumnsOf } from "./columns.js";
import { addressOf } from "../shared/paths.js";
import { type ExportGroup, exportGroups } from "./exports.js";
import { type ListEditor, type ListEditorData, buildListEditor } from "./list-editor.js";
import { type ListQuery, filterParamsOf } from "./list-query.js";
import { type ListRow, type RowData, buildRow } from "./list-rows.js";
import { type FilterData, type ListTools, buildListTools } from "./list-tools.js";
import { guessGrouping } from "./summary-options.js";
import { type TotalsView, buildTotals } from "./totals.js";

export interface CountedTab {
  /** Absent for the tab of all rows. */
  readonly tab?: Tab;
  /** Absent when it was not counted, or the count timed out. */
  readonly count?: RowCount;
}

export interface ListData extends RowData, FilterData {
  readonly page: Rows;
  /** Absent when the query for the page timed out. */
  readonly total?: RowCount;
  readonly tabs: readonly CountedTab[];
  /** Absent when the list has no totals, or they timed out. */
  readonly totals?: Totals;
  readonly editor?: ListEditorData;
}

interface Heading extends Anchor {
  readonly style: Cell["style"];
  readonly unit: string;
  readonly sorted?: "ascending" | "descending";
}

export interface ListPage extends Page, ListTools {
  readonly help: string;
  readonly add?: Anchor;
  readonly summary: string;
  readonly saveView?: string;
  readonly count: string;
  readonly tabs: readonly (Anchor & { readonly count: string; readonly isCurrent: boolean })[];
  readonly relations?: string;
  readonly import?: string;
  readonly exports: readonly ExportGroup[];
  readonly columns: readonly Option[];
  readonly bulk?: { readonly action: string; readonly all: string; readonly deeds: readonly BulkActionGroup[] };
  readonly headings: readonly Heading[];
  readonly rows: readonly ListRow[];
  readonly totals?: TotalsView;
  readonly editor?: ListEditor;
  /** The list of soft-deleted records. */
  readonly deleted?: string;
  readonly empty: { readonly text: string; readonly next?: Anchor };
  readonly previous?: string;
  readonly next?: string;
}

export function listPage(context: ViewContext, node: AggregateNode, query: ListQuery, data: ListData): ListPage {
  const { t, paths, may } = context;
  const { model } = node;
  const models = t.inSentence(model.pluralLabel);
  const { columns, params, deleted } = query;
  const { total } = data;
  const pageHref = (cursor: Cursor | undefined): string | undefined =>
    cursor && paths.list(model, [...params, [cursor.kind, cursor.at]]);
  const tools = buildListTools(context, node, query, data, (own) => paths.list(model, own));
  const add =
    may("create", model) && !deleted
      ? { text: t("list.add", { model: t.inSentence(model.label) }), href: paths.create(model) }
      : undefined;
  const mayRestore = !!model.softDelete && may("create", model) && may("update", model);
  const restoring: BulkActionGroup = { kind: "action", items: [{ value: "restore", label: t("bulk.restore") }] };
  const bulkActions = !deleted ? groupBulkActions(context, node) : mayRestore ? [restoring] : [];
  const rows = data.page.rows.map((row) => buildRow(context, node, query, row, data));
  const unfillable = model.readOnly ? "" : unfillableColumnsOf(model);
  return {
    title: deleted ? t("list.deletedTitle", { models }) : model.pluralLabel,
    crumbs: deleted ? [{ text: model.pluralLabel, href: paths.list(model, {}) }] : undefined,
    deleted: mayRestore && !deleted ? paths.list(model, { deleted: "on" }) : undefined,
    editor: data.editor && buildListEditor(context, columns, data.editor),
    help:
      deleted && mayRestore
        ? t("list.restoreHelp")
        : [model.help, unfillable && t("list.notCreatable", { columns: unfillable })].filter(Boolean).join(" "),
    section: model.name,
    notices: data.page.hasSkippedAccents ? [{ tone: "info", text: t("list.exactAccents") }] : [],
    add,
    relations: model.relations.length > 0 ? paths.relations(model) : undefined,
    import: !deleted && (may("create", model) || may("update", model)) ? paths.import(model) : undefined,
    exports: query.problems.size > 0 || deleted ? [] : exportGroups(context, node),
    ...tools,
    summary: paths.summary(model, [...filterParamsOf(query), ["by", guessGrouping(node)?.name ?? ""]]),
    saveView: query.problems.size > 0 ? undefined : paths.newView(addressOf(model, "list", params)),
    count: total ? recordCountText(t, total) : "",
    tabs: data.tabs.map(({ tab, count }) => ({
      text: tab?.label ?? t("list.allTab"),
      href: paths.list(model, [
        ...(tab ? [["tab", tab.name] as const] : []),
        ...params.filter(([name]) => name !== "tab"),
      ]),
      count: rowCountText(t, count),
      isCurrent: tab === query.tab,
    })),
    columns: offeredColumnsOf(node).map(({ name, label }) => ({
      value: name,
      label,
      selected: columns.some((each) => each.name === name),
    })),
    bulk:
      bulkActions.length === 0
        ? undefined
        : {
            action: deleted ? paths.restore(model) : paths.bulk(model),
            all:
              total && (total.kind !== "exact" || total.count > rows.length)
                ? t("bulk.all", { total: rowCountText(t, total) })
                : "",
            deeds: bulkActions,
          },
    headings: buildHeadings(context, node, query, rows),
    rows,
    totals: buildTotals(context, node, query, data.totals),
    empty: total ? describeEmpty(context, node, query, tools.clear, add) : describeTimeOut(context, node),
    previous: pageHref(data.page.previous),
    next: pageHref(data.page.next),
  };
}

function buildHeadings(
  { paths }: ViewContext,
  { model }: AggregateNode,
  { columns, params, sort }: ListQuery,
  rows: readonly ListRow[],
): Heading[] {
  const unsorted = params.filter(([name]) => name !== "sort");
  return columns.map((column, index) => {
    if ("value" in column) {
      return { text: column.label, unit: "", style: commonStyle(rows.map(({ cells }) => cells[index])) };
    }
    const sorted = sort?.name === column.name ? (sort.descending ? "descending" : "ascending") : undefined;
    const nextSort = sorted === "ascending" ? `-${column.name}` : column.name;
    return {
      text: column.label,
      unit: timeZoneLabelOf(column),
      style: styleOf(column),
      sorted,
      href: isSortable(column) ? paths.list(model, [...unsorted, ["sort", nextSort]]) : undefined,
    };
  });
}

/** What a list without rows says. `clear` is its address without the filters, if it has any. */
function describeEmpty(
  { t, paths }: ViewContext,
  { model }: AggregateNode,
  query: ListQuery,
  clear: string | undefined,
  add: Anchor | undefined,
): ListPage["empty"] {
  const models = t.inSentence(model.pluralLabel);
  if (clear || query.cursor) {
    return {
      text: t(query.problems.size > 0 ? "list.badFilter" : "list.noMatch", { models }),
      next: { text: t("list.showAll"), href: clear ?? paths.list(model, query.params) },
    };
  }
  if (model.interference?.hidesRows) return { text: t("list.rowSecurity", { models }), next: add };
  return {
    text: t(query.deleted ? "list.noneDeleted" : "list.empty", { models }),
    next: add && { ...add, text: t("list.addFirst") },
  };
}

function describeTimeOut({ t, paths }: ViewContext, { model }: AggregateNode): ListPage["empty"] {
  return {
    text: t("list.tooSlow", { count: secondsFor.list }),
    // The model's own order may be what takes too long.
    next: { text: t("list.showAll"), href: paths.list(model, { sort: model.sort && model.key[0]?.name }) },
  };
}
