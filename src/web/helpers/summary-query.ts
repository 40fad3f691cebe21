import type { AggregateNode } from "../../schema/model.js";
import { HttpError } from "../http/http-error.js";
import { filterParamsOf } from "../view-models/list/list-query.js";
import { listGroupings, listSummable } from "../view-models/list/summary-options.js";
import { unitNames } from "../view-models/summary/calendar.js";
import { type SummaryQuery, chartNames } from "../view-models/summary/summary.js";
import { parseListQuery } from "./list-query.js";

/** Parses the query string of a summary. Its form has one control, `measure`, in place of `sum` and `avg`. */
export function parseSummaryQuery(node: AggregateNode, query: URLSearchParams, timeZone: string): SummaryQuery {
  const find = <Item>(
    text: string | null | undefined,
    items: readonly Item[],
    nameOf: (item: Item) => string,
  ): Item | undefined => {
    const found = items.find((item) => nameOf(item) === text);
    if (text && !found) throw new HttpError(400);
    return found;
  };
  const list = parseListQuery(node, query, timeZone);
  const by = find(query.get("by"), listGroupings(node), ({ name }) => name);
  const unit = find(query.get("per"), unitNames, String);
  const per = by?.kind === "days" ? unit : undefined;
  const chart = find(query.get("chart"), chartNames, String);

  const kinds = ["sum", "avg"] as const;
  const asked = [query.get("measure"), ...kinds.map((kind) => query.get(kind) && `${kind}.${query.get(kind)}`)].filter(
    Boolean,
  );
  if (asked.length > 1) throw new HttpError(400);
  const measures = kinds.flatMap((kind) => listSummable(node).map((field) => ({ kind, field })));
  const measure = find(asked[0], measures, ({ kind, field }) => `${kind}.${field.name}`);

  const ownParams = [
    ["by", by?.name],
    ["per", per],
    [measure?.kind, measure?.field.name],
    ["chart", chart],
  ].filter((pair): pair is [string, string] => !!pair[1]);
  return { list, by, per, measure, chart, ownParams, params: [...filterParamsOf(list), ...ownParams] };
}
