import type { Related } from "../../database/query/where.js";
import { HttpError } from "../http/http-error.js";
import type { AggregateNode, Model, Relation } from "../../schema/model.js";
import { valuesOfKey } from "../../schema/row-key.js";
import { isSortable, listColumnsOf, offeredColumnsOf } from "../view-models/list/columns.js";
import { relatedQuery } from "../view-models/shared/paths.js";
import { parsePageSize, parseSearch } from "./query.js";
import type { ListQuery } from "../view-models/list/list-query.js";
import { parseFilters } from "./list-filters.js";
import { parseTab } from "./list-tabs.js";
import type { Column } from "../view-models/shared/display.js";

const maxViaDepth = 12;

/**
 * Parses the query string of a list. An invalid filter is never dropped, because the unfiltered table could be mistaken
 * for the filtered result.
 */
export function parseListQuery(node: AggregateNode, query: URLSearchParams, timeZone: string): ListQuery {
  const offered = offeredColumnsOf(node);
  const [defaults, chosen] = [
    listColumnsOf(node),
    [...new Set(query.getAll("col"))].flatMap((name) => offered.filter((each) => each.name === name)),
  ];
  const isDefault =
    chosen.length === 0 ||
    (chosen.length === defaults.length && chosen.every(({ name }, index) => name === defaults[index]?.name));
  const findColumn = (text: string): Column | undefined =>
    offered.filter(isSortable).find(({ name }) => name === text.replace(/^-/, ""));
  const asked = findColumn(query.get("sort") ?? "") && query.get("sort")!;
  const order = asked ?? node.model.sort ?? "";
  const column = findColumn(order);
  const reference = column?.reference?.target.title.length ? column.reference : undefined;
  const kind = (["after", "before", "skip"] as const).find((name) => query.has(name));
  const related = query.has("via")
    ? parseRelated(node.model, query.get("via") ?? "", query.get("of") ?? "")
    : undefined;
  const [search, size] = [parseSearch(query), parsePageSize(query)];
  const { pairs: filters, conditions, problems } = parseFilters(node, query, timeZone);
  const tabName = query.get("tab") || undefined;
  const tab = node.model.tabs?.find(({ name }) => name === tabName);
  const tabConditions = tab && parseTab(node, tab, timeZone);
  const deleted = query.has("deleted");
  if ((tabName && !tabConditions) || (deleted && (query.get("deleted") !== "on" || !node.model.softDelete))) {
    throw new HttpError(400);
  }

  const params: [string, string | undefined][] = [
    ["deleted", deleted ? "on" : undefined],
    ["tab", tabName],
    ["q", search],
    ...Object.entries(related ? relatedQuery(related) : {}),
    ...filters,
    ...(isDefault ? [] : chosen.map(({ name }): [string, string] => ["col", name])),
    ["sort", asked],
    ["size", size?.toString()],
  ];
  return {
    conditions: [...(tabConditions ?? []), ...conditions],
    filterConditions: conditions,
    problems,
    deleted,
    tab,
    search,
    size,
    related,
    columns: isDefault ? defaults : chosen,
    sort: column && { name: column.name, field: column.field, reference, descending: order.startsWith("-") },
    cursor: kind && { kind, at: query.get(kind) ?? "" },
    params: params.filter((pair): pair is [string, string] => !!pair[1]),
  };
}

function parseRelated(start: Model, path: string, key: string): Related {
  const via: Relation[] = [];
  for (const name of path === "" ? [] : path.split(".")) {
    const relation = (via.at(-1)?.target ?? start).relations.find((each) => each.name === name);
    if (!relation || via.length === maxViaDepth) throw new HttpError(400);
    via.push(relation);
  }
  const fields = (via.at(-1)?.target ?? start).key;
  const values = valuesOfKey(fields, key);
  if (!values) throw new HttpError(400);
  return { via, fields, values };
}
