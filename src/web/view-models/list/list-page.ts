import type { Cursor, Page as Rows } from "../../../database/read/paging.js";
import type { RowCount } from "../../../database/read/row-counts.js";
import { type AggregateNode, unfillableColumnsOf } from "../../../schema/model.js";
import { keyOf } from "../../../schema/row-key.js";
import { limits, secondsFor } from "../../../options/limits.js";
import type { Values } from "../../../column-types/value.js";
import { type BulkActionGroup, groupBulkActions } from "../bulk/actions.js";
import { type ComputedValues, commonStyle, computedCell } from "../shared/computed.js";
import type { Anchor, ViewContext, Page } from "../shared/context.js";
import { recordCountText, rowCountText } from "../shared/counts.js";
import { type Cell, type Column, storedCellOf, styleOf, timeZoneLabelOf, markEmptyText } from "../shared/display.js";
import type { Option } from "../form/controls.js";
import { type Labels, clip, keyedName, recordName, titleOfValues } from "../shared/labels.js";
import { type ListColumn, isSortable, cellText, offeredColumnsOf } from "./columns.js";
import { type QueryParams } from "../shared/paths.js";
import { type ExportGroup, exportGroups } from "./exports.js";
import { type FilterView, filterChips, filterViews } from "./filters.js";
import type { ListQuery } from "./list-query.js";
import { isRichText, summarizeRichText } from "../shared/rich-text.js";

/** Proxies commonly refuse a request line of 8 KiB. */
const maxQueryLength = 6000;

export interface ListData {
  readonly page: Rows;
  /** Absent when the query for the page timed out. */
  readonly total?: RowCount;
  /** The count of each of the query's tabs, unless it timed out. */
  readonly tabCounts: readonly (RowCount | undefined)[];
  readonly labels: Labels;
  readonly computed: ComputedValues;
  /** The record that the list is narrowed to, if it still exists. */
  readonly relatedTo?: Values;
}

interface Heading extends Anchor {
  readonly style: Cell["style"];
  readonly unit: string;
  readonly sorted?: "ascending" | "descending";
}

export interface ListPage extends Page {
  readonly help: string;
  readonly add?: Anchor;
  readonly search: {
    readonly action: string;
    readonly isPosted: boolean;
    readonly label: string;
    readonly text: string;
    readonly longest: number;
    readonly kept: QueryParams;
  };
  readonly count: string;
  readonly tabs: readonly (Anchor & { readonly count: string; readonly isCurrent: boolean })[];
  readonly relations?: string;
  readonly import?: string;
  readonly exports: readonly ExportGroup[];
  readonly filters: readonly FilterView[];
  readonly columns: readonly Option[];
  /** The active filters. Each links to the list without that filter. */
  readonly chips: readonly Anchor[];
  readonly clear?: string;
  readonly bulk?: { readonly action: string; readonly all: string; readonly deeds: readonly BulkActionGroup[] };
  readonly headings: readonly Heading[];
  readonly rows: readonly {
    readonly cells: readonly Cell[];
    readonly key: string;
    readonly select: string;
    readonly edit?: Anchor;
  }[];
  readonly empty: { readonly text: string; readonly next?: Anchor };
  readonly previous?: string;
  readonly next?: string;
}

export function listPage(context: ViewContext, node: AggregateNode, query: ListQuery, data: ListData): ListPage {
  const { t, paths, may } = context;
  const { model } = node;
  const models = t.inSentence(model.pluralLabel);
  const { columns, params } = query;
  const { total } = data;
  const without = (...names: string[]): QueryParams => params.filter(([name]) => !names.includes(name));
  const pageHref = (cursor: Cursor | undefined): string | undefined =>
    cursor && paths.list(model, [...params, [cursor.kind, cursor.at]]);
  const isFiltered = params.some(([name]) => /^(q|via|tab)$|\./.test(name));
  const clear = paths.list(
    model,
    params.filter(([name]) => /^(col|sort|size)$/.test(name)),
  );
  const add = may("create", model)
    ? { text: t("list.add", { model: t.inSentence(model.label) }), href: paths.create(model) }
    : undefined;
  const bulkActions = groupBulkActions(context, node);
  const rows = data.page.rows.map((row) => buildRow(context, node, columns, row, data));
  const filters = filterViews(context, node, query, data.labels);
  // A filter has up to four controls, and a browser sends the empty ones too.
  const isPosted = filters.reduce((sum, { name }) => sum + 4 * (name.length + 8), 0) > maxQueryLength;
  const unfillable = model.readOnly ? "" : unfillableColumnsOf(model);
  return {
    title: model.pluralLabel,
    help: [model.help, unfillable && t("list.notCreatable", { columns: unfillable })].filter(Boolean).join(" "),
    section: model.name,
    add,
    relations: model.relations.length > 0 ? paths.relations(model) : undefined,
    import: may("create", model) || may("update", model) ? paths.import(model) : undefined,
    exports: query.problems.size > 0 ? [] : exportGroups(context, node),
    search: {
      action: isPosted ? paths.filter(model) : paths.list(model, {}),
      isPosted,
      label: t("list.searchLabel", { models }),
      text: query.search ?? "",
      longest: limits.search,
      kept: params.filter(([name]) => /^(tab|via|of|sort|size)$/.test(name)),
    },
    count: total ? recordCountText(t, total) : "",
    tabs: query.tabs.map(({ name, label = t("list.allTab") }, index) => ({
      text: label,
      href: paths.list(model, [...(name ? [["tab", name] as const] : []), ...without("tab")]),
      count: rowCountText(t, data.tabCounts[index]),
      isCurrent: name === query.tab,
    })),
    filters,
    columns: offeredColumnsOf(node).map(({ name, label }) => ({
      value: name,
      label,
      selected: columns.some((each) => each.name === name),
    })),
    chips: [
      ...relatedChips(context, query, data, paths.list(model, without("via", "of"))),
      ...filterChips(context, node, query, data.labels),
    ],
    clear: isFiltered ? clear : undefined,
    bulk:
      bulkActions.length === 0
        ? undefined
        : {
            action: paths.bulk(model),
            all:
              total && (total.kind !== "exact" || total.count > rows.length)
                ? t("bulk.all", { total: rowCountText(t, total) })
                : "",
            deeds: bulkActions,
          },
    headings: columns.map((column, index) => {
      if ("value" in column) {
        return { text: column.label, unit: "", style: commonStyle(rows.map(({ cells }) => cells[index])) };
      }
      const sorted =
        query.sort?.name === column.name ? (query.sort.descending ? "descending" : "ascending") : undefined;
      return {
        text: column.label,
        unit: timeZoneLabelOf(column),
        style: styleOf(column),
        sorted,
        href: isSortable(column)
          ? paths.list(model, [...without("sort"), ["sort", `${sorted === "ascending" ? "-" : ""}${column.name}`]])
          : undefined,
      };
    }),
    rows,
    empty: !total
      ? {
          text: t("list.tooSlow", { count: secondsFor.list }),
          // The model's own order may be what takes too long.
          next: { text: t("list.showAll"), href: paths.list(model, { sort: model.sort && model.key[0]?.name }) },
        }
      : isFiltered || query.cursor
        ? {
            text: t(query.problems.size > 0 ? "list.badFilter" : "list.noMatch", { models }),
            next: { text: t("list.showAll"), href: clear },
          }
        : model.interference?.hidesRows
          ? { text: t("list.rowSecurity", { models }), next: add }
          : { text: t("list.empty", { models }), next: add && { ...add, text: t("list.addFirst") } },
    previous: pageHref(data.page.previous),
    next: pageHref(data.page.next),
  };
}

function buildRow(
  context: ViewContext,
  node: AggregateNode,
  columns: readonly ListColumn[],
  row: Values,
  { labels, computed }: ListData,
): ListPage["rows"][number] {
  const { t, paths, may } = context;
  const { model } = node;
  const key = keyOf(model.key, row);
  const cells = columns.map((column, index): Cell => {
    const cell =
      "value" in column
        ? computedCell(context, computed, column, key)
        : storedCellOf(context, model, key, column, dropSeconds(column, cellText(node, column, row)), labels);
    const whole =
      "field" in column && isRichText(column.field) ? summarizeRichText(column.field, cell.text) : cell.text;
    const text = clip(cell.style === "lines" ? whole.replaceAll("\n", ", ") : whole, 120);
    const { style, href, picture, color } = cell;
    if (key !== "" && index === 0) {
      return { style, text: text || keyedName(t, model, key), href: paths.record(model, key), picture };
    }
    if ("field" in column && text === "") return markEmptyText(cell, column, row[column.field.name] === "");
    return key !== "" && "field" in column && model.title.includes(column.field)
      ? { style: "title", text, href: paths.record(model, key) }
      : { style, text, href, picture, color };
  });
  const record = recordName(t, model, titleOfValues(model, row), key);
  return {
    cells,
    key,
    select: t("bulk.select", { record }),
    edit: may("update", model) ? { text: t("list.editRecord", { record }), href: paths.form(model, key) } : undefined,
  };
}

function dropSeconds(column: Column, text: string): string {
  return styleOf(column) === "date" ? text.replace(/(\d\d:\d\d):[\d.]+$/, "$1") : text;
}

function relatedChips({ t }: ViewContext, { related }: ListQuery, { relatedTo }: ListData, href: string): Anchor[] {
  const model = related?.via.at(-1)?.target;
  if (!related || !model) return [];
  const record = recordName(t, model, titleOfValues(model, relatedTo ?? {}), keyOf(related.fields, related.values));
  return [{ text: t("list.related", { record }), href }];
}
