import type { Related } from "../data/where.js";
import type { Exchange } from "../http/exchange.js";
import { HttpError } from "../http/http-error.js";
import type { AggregateNode, Model, Relation } from "../schema/model.js";
import { keyOf, valuesOfKey } from "../schema/row-key.js";
import { countCap } from "../view-models/counts.js";
import { Wanted } from "../view-models/labels.js";
import { isSortable, listColumnsOf, listText } from "../view-models/list-columns.js";
import { type ListQuery, listPage } from "../view-models/list-page.js";
import { compute } from "./computed.js";
import { labelsFor } from "./look-ups.js";
import { pageSizeOf, searchOf } from "./query.js";
import { allowedNode } from "./records.js";

const pageSize = 50;
const longestVia = 12;

export async function list(exchange: Exchange): Promise<void> {
  const { site, actor, context } = exchange;
  const node = allowedNode(exchange, "view");
  const { model } = node;
  const query = listQueryOf(node, exchange);
  const all = listColumnsOf(node);
  const columns = all.filter((column) => "field" in column);
  const fields = [
    ...new Set([
      ...model.key,
      ...model.title,
      ...columns.flatMap(({ field, reference }) => reference?.fields ?? [field]),
    ]),
  ];
  const page = await site.repository.page(actor, model, query, {
    fields,
    sort: query.sort,
    cursor: query.cursor,
    size: query.size ?? pageSize,
  });
  const total = await site.repository.count(actor, model, query, countCap + 1);
  const wanted = new Wanted();
  for (const column of columns) {
    wanted.add(
      node,
      column.name,
      page.rows.map((row) => listText(node, column, row)),
    );
  }
  const keys = page.rows.map((row) => keyOf(model.key, row));
  const computed = await compute(
    exchange,
    model,
    all.filter((column) => "value" in column),
    keys,
  );
  const { related } = query;
  const parent = related?.via.at(-1)?.target;
  const [relatedTo] =
    related && parent && context.may("view", parent)
      ? await site.repository.find(actor, parent, related.fields, [related.values])
      : [];
  exchange.render(
    "list",
    listPage(context, node, query, { page, total, relatedTo, computed, labels: await labelsFor(exchange, wanted) }),
  );
}

function listQueryOf(node: AggregateNode, exchange: Exchange): ListQuery {
  const { query } = exchange;
  const sort = query.get("sort") ?? "";
  const column = listColumnsOf(node)
    .filter(isSortable)
    .find(({ name }) => name === sort.replace(/^-/, ""));
  const reference = column?.reference?.target.title.length ? column.reference : undefined;
  const kind = (["after", "before", "skip"] as const).find((name) => query.has(name));
  return {
    search: searchOf(exchange),
    size: pageSizeOf(exchange),
    related: query.has("via") ? relatedOf(node.model, query.get("via") ?? "", query.get("of") ?? "") : undefined,
    sort: column && { name: column.name, field: column.field, reference, descending: sort.startsWith("-") },
    cursor: kind && { kind, at: query.get(kind) ?? "" },
  };
}

/** A filter that cannot be read is an error, because the whole table must never pass for a part of it. */
function relatedOf(start: Model, path: string, key: string): Related {
  const via: Relation[] = [];
  for (const name of path.split(".")) {
    const relation = (via.at(-1)?.target ?? start).relations.find((each) => each.name === name);
    if (!relation || via.length === longestVia) throw new HttpError(400);
    via.push(relation);
  }
  const fields = (via.at(-1)?.target ?? start).key;
  const values = valuesOfKey(fields, key);
  if (!values) throw new HttpError(400);
  return { via, fields, values };
}
