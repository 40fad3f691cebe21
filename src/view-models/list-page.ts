import type { Cursor, Page as Rows, Sort } from "../data/reading/paging.js";
import type { Filter } from "../data/repository.js";

import type { AggregateNode } from "../schema/model.js";
import { keyOf } from "../schema/row-key.js";
import { limits } from "../values/limits.js";
import type { Values } from "../values/value.js";
import { type ComputedValues, commonStyle, computedCell } from "./computed.js";
import type { Anchor, Context, Page } from "./context.js";
import { countCap } from "./counts.js";
import { type Cell, storedCellOf, styleOf, unitOf } from "./display.js";
import { type Labels, clip, keyedName, recordName, titleOfValues } from "./labels.js";
import { type ListColumn, isSortable, listColumnsOf, listText } from "./list-columns.js";
import { relatedQuery } from "./paths.js";

import { inSentence } from "./text/translate.js";

export interface ListQuery extends Filter {
  readonly sort?: Sort & { readonly name: string };
  readonly cursor?: Cursor;
  readonly size?: number;
}

export interface ListData {
  readonly page: Rows;
  readonly total: number;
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
    readonly label: string;
    readonly text: string;
    readonly longest: number;
    readonly kept: readonly [string, string][];
  };
  readonly count: string;
  readonly narrowed?: { readonly text: string; readonly href: string; readonly clear: string };
  readonly headings: readonly Heading[];
  readonly rows: readonly { readonly cells: readonly Cell[]; readonly edit?: Anchor }[];
  readonly empty: string;
  readonly previous?: string;
  readonly next?: string;
}

export function listPage(context: Context, node: AggregateNode, query: ListQuery, data: ListData): ListPage {
  const { t, paths, may } = context;
  const { model } = node;
  const models = inSentence(model.pluralLabel);
  const sort = query.sort && `${query.sort.descending ? "-" : ""}${query.sort.name}`;
  const kept = {
    ...(query.related && relatedQuery(query.related)),
    ...(sort && { sort }),
    ...(query.size && { size: String(query.size) }),
  };
  const href = (change: Record<string, string>): string => paths.list(model, { q: query.search, ...kept, ...change });
  const pageHref = (cursor: Cursor | undefined): string | undefined => cursor && href({ [cursor.kind]: cursor.at });
  const columns = listColumnsOf(node);
  const rows = data.page.rows.map((row) => rowOf(context, node, columns, row, data));
  const unfillable = model.readOnly
    ? ""
    : model.leftAlone.flatMap(({ name, required }) => (required ? name : [])).join(", ");
  return {
    title: model.pluralLabel,
    help: [model.help, unfillable && t("list.notCreatable", { columns: unfillable })].filter(Boolean).join(" "),
    section: model.name,
    add: may("create", model)
      ? { text: t("list.add", { model: inSentence(model.label) }), href: paths.create(model) }
      : undefined,
    search: {
      action: paths.list(model),
      label: t("list.searchLabel", { models }),
      text: query.search ?? "",
      longest: limits.search,
      kept: Object.entries(kept),
    },
    count: data.total > countCap ? t("list.countCapped", { count: countCap }) : t("list.count", { count: data.total }),
    narrowed: narrowedOf(context, node, query, data),
    headings: columns.map((column, index) => {
      if ("value" in column) {
        return { text: column.label, unit: "", style: commonStyle(rows.map(({ cells }) => cells[index])) };
      }
      const sorted =
        query.sort?.name === column.name ? (query.sort.descending ? "descending" : "ascending") : undefined;
      return {
        text: column.label,
        unit: unitOf(column),
        style: styleOf(column),
        sorted,
        href: isSortable(column) ? href({ sort: `${sorted === "ascending" ? "-" : ""}${column.name}` }) : undefined,
      };
    }),
    rows,
    empty: t(query.search || query.related || query.cursor ? "list.noMatch" : "list.empty", { models }),
    previous: pageHref(data.page.previous),
    next: pageHref(data.page.next),
  };
}

function rowOf(
  context: Context,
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
        : storedCellOf(context, model, key, column, listText(node, column, row), labels);
    const text =
      cell.style === "date"
        ? cell.text.replace(/(\d\d:\d\d):[\d.]+$/, "$1")
        : clip(cell.style === "lines" ? cell.text.replaceAll("\n", ", ") : cell.text, 120);
    if (key === "") return { ...cell, text };
    if (index === 0) return { ...cell, text: text || keyedName(t, model, key), href: paths.record(model, key) };
    return "field" in column && model.title.includes(column.field)
      ? { style: "title", text, href: paths.record(model, key) }
      : { ...cell, text };
  });
  const record = recordName(t, model, titleOfValues(model, row), key);
  return {
    cells,
    edit: may("update", model) ? { text: t("list.editRecord", { record }), href: paths.form(model, key) } : undefined,
  };
}

function narrowedOf(
  { t, paths }: Context,
  node: AggregateNode,
  { related, search }: ListQuery,
  { relatedTo }: ListData,
): ListPage["narrowed"] {
  const model = related?.via.at(-1)?.target;
  if (!related || !model) return undefined;
  const key = keyOf(related.fields, related.values);
  const record = recordName(t, model, titleOfValues(model, relatedTo ?? {}), key);
  return {
    text: t("list.related", { record }),
    href: paths.record(model, key),
    clear: paths.list(node.model, { q: search }),
  };
}
