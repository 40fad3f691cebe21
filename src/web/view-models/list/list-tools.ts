import type { Values } from "../../../column-types/value.js";
import { limits } from "../../../options/limits.js";
import type { AggregateNode } from "../../../schema/model.js";
import { keyOf } from "../../../schema/row-key.js";
import type { Anchor, ViewContext } from "../shared/context.js";
import { type Labels, recordName, titleOfValues } from "../shared/labels.js";
import type { QueryParams } from "../shared/paths.js";
import { type FilterView, filterChips, filterViews } from "./filters.js";
import type { ListQuery } from "./list-query.js";

/** Proxies commonly refuse a request line of 8 KiB. */
const maxQueryLength = 6000;

/** What it takes to name a list's filters. */
export interface FilterData {
  readonly labels: Labels;
  /** The record that the list is narrowed to, if it still exists. */
  readonly relatedTo?: Values;
}

/** The search and the filters, which a list and its summary share. */
export interface ListTools {
  readonly search: {
    readonly action: string;
    readonly isPosted: boolean;
    readonly label: string;
    readonly text: string;
    readonly longest: number;
    readonly kept: QueryParams;
  };
  readonly filters: readonly FilterView[];
  /** The active filters. Each links to the page without that filter. */
  readonly chips: readonly Anchor[];
  readonly clear?: string;
}

/** `hrefOf` gives the address of the page with other filters. */
export function buildListTools(
  context: ViewContext,
  node: AggregateNode,
  query: ListQuery,
  data: FilterData,
  hrefOf: (params: QueryParams) => string,
): ListTools {
  const { t, paths } = context;
  const { model } = node;
  const { params } = query;
  const filters = filterViews(context, node, query, data.labels);
  // A filter has up to four controls, and a browser sends the empty ones too.
  const isPosted = filters.reduce((sum, { name }) => sum + 4 * (name.length + 8), 0) > maxQueryLength;
  const isFilter = ([name]: QueryParams[number]): boolean => /^(q|via|of|tab)$|\./.test(name);
  return {
    search: {
      action: isPosted ? paths.filter(model) : hrefOf([]).replace(/\?.*/, ""),
      isPosted,
      label: t("list.searchLabel", { models: t.inSentence(model.pluralLabel) }),
      text: query.search ?? "",
      longest: limits.search,
      kept: params.filter(([name]) => /^(tab|via|of|sort|size|deleted)$/.test(name)),
    },
    filters,
    chips: listChips(context, node, query, data, hrefOf),
    clear: params.some(isFilter) ? hrefOf(params.filter((pair) => !isFilter(pair))) : undefined,
  };
}

export function listChips(
  { t }: ViewContext,
  node: AggregateNode,
  query: ListQuery,
  { labels, relatedTo = {} }: FilterData,
  hrefOf: (params: QueryParams) => string,
): Anchor[] {
  const { related, params } = query;
  const chips = filterChips(t, node, query, labels, hrefOf);
  const model = related?.via.at(-1)?.target;
  if (!related || !model) return chips;
  const record = recordName(t, model, titleOfValues(model, relatedTo), keyOf(related.fields, related.values));
  const href = hrefOf(params.filter(([name]) => name !== "via" && name !== "of"));
  return [{ text: t("list.related", { record }), href }, ...chips];
}
