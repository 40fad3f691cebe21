import { isNarrowing } from "../../database/read/filter.js";
import type { Page } from "../../database/read/paging.js";
import type { RowCount } from "../../database/read/row-counts.js";
import type { Repository } from "../../database/read/repository.js";
import type { RequestContext } from "../http/request-context.js";
import type { Field, Model } from "../../schema/model.js";
import { keyOf } from "../../schema/row-key.js";
import { secondsFor } from "../../options/limits.js";
import { LabelBatch } from "../view-models/shared/labels.js";
import { cellText } from "../view-models/list/columns.js";
import { listPage } from "../view-models/list/list-page.js";
import { compute } from "../helpers/computed.js";
import { parseListQuery } from "../helpers/list-query.js";
import { labelsFor } from "../helpers/labels.js";
import { requireAllowedNode } from "../helpers/records.js";
import type { ListQuery } from "../view-models/list/list-query.js";

const pageSize = 50;

export async function list(ctx: RequestContext): Promise<void> {
  const { site, actor } = ctx;
  const node = requireAllowedNode(ctx, "view");
  const { model } = node;
  const query = parseListQuery(node, ctx.query, site.schema.timeZone);
  // Redirect to a clean URL that can be shared, because the filter form submits its empty controls too.
  if (ctx.query.has("tidy")) return ctx.redirect(ctx.context.paths.list(model, query.params));
  const { cursor, related, problems } = query;
  ctx.rememberList(
    model.name,
    new URLSearchParams([...query.params, ...(cursor ? [[cursor.kind, cursor.at]] : [])] as [
      string,
      string,
    ][]).toString(),
  );

  const columns = query.columns.filter((column) => "field" in column);
  const fields = [
    ...new Set([
      ...model.key,
      ...model.title,
      ...columns.flatMap(({ field, reference }) => reference?.fields ?? [field]),
    ]),
  ];
  const found = problems.size > 0 ? { rows: [] } : await loadPage(ctx, model, query, fields);
  const page = found ?? { rows: [] };
  const total = found && (await countTotal(ctx, model, query, found));
  const tabCounts: (RowCount | undefined)[] = [];
  for (const { name, conditions } of found && problems.size === 0 ? query.tabs : []) {
    tabCounts.push(
      name === query.tab ? total : await site.repository.estimateCount(actor, model, { ...query, conditions }),
    );
  }

  const labelBatch = new LabelBatch();
  for (const column of columns) {
    labelBatch.add(
      node,
      column.name,
      page.rows.map((row) => cellText(node, column, row)),
    );
  }
  for (const [name, text] of query.params) {
    if (name.endsWith(".is")) labelBatch.add(node, name.slice(0, -".is".length), [text]);
  }
  const keys = page.rows.map((row) => keyOf(model.key, row));
  const computed = await compute(
    ctx,
    model,
    query.columns.filter((column) => "value" in column),
    keys,
  );

  const { context } = ctx;
  const parent = related?.via.at(-1)?.target;
  const [relatedTo] =
    related && parent && context.may("view", parent)
      ? await site.repository.find(actor, parent, related.fields, [related.values])
      : [];
  const data = { page, total, tabCounts, relatedTo, computed, labels: await labelsFor(ctx, labelBatch) };
  ctx.render("list", listPage(context, node, query, data), problems.size > 0 ? 400 : found ? 200 : 503);
}

/** Answers the filter form of a wide table, whose empty controls would not fit into an address. */
export function applyFilters(ctx: RequestContext): Promise<void> {
  const node = requireAllowedNode(ctx, "view");
  const { params } = parseListQuery(node, ctx.formData, ctx.site.schema.timeZone);
  return ctx.redirect(ctx.context.paths.list(node.model, params));
}

/**
 * Returns undefined if the query times out. An unfiltered page in the default order is always fast, so it skips the
 * transaction that a time-out needs.
 */
function loadPage(
  { site, actor }: RequestContext,
  model: Model,
  query: ListQuery,
  fields: Field[],
): Promise<Page | undefined> {
  const { sort, cursor, size = pageSize } = query;
  const read = (repository: Repository): Promise<Page> =>
    repository.page(actor, model, query, { fields, sort, cursor, size });
  const isPlain = !isNarrowing(query) && !sort && cursor?.kind !== "skip" && !model.readOnly;
  return isPlain ? read(site.repository) : site.repository.withTimeLimit(secondsFor.list, read);
}

async function countTotal(
  { site, actor }: RequestContext,
  model: Model,
  query: ListQuery,
  page: Page,
): Promise<RowCount> {
  const count = page.rows.length;
  if (!query.cursor && !page.next) return { kind: "exact", count };
  return (await site.repository.estimateCount(actor, model, query)) ?? { kind: "over", count };
}
