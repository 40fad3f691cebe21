// Loads what a list shows, for its own page and for the home page.
import type { Page } from "../../database/read/paging.js";
import type { Repository } from "../../database/read/repository.js";
import type { RowCount } from "../../database/read/row-counts.js";
import { isNarrowing } from "../../database/read/filter.js";
import { secondsFor } from "../../options/limits.js";
import type { AggregateNode, Field } from "../../schema/model.js";
import { keyOf } from "../../schema/row-key.js";
import type { RequestContext } from "../http/request-context.js";
import { cellText } from "../view-models/list/columns.js";
import type { ListQuery } from "../view-models/list/list-query.js";
import type { RowData } from "../view-models/list/list-rows.js";
import type { FilterData } from "../view-models/list/list-tools.js";
import { LabelBatch } from "../view-models/shared/labels.js";
import { compute } from "./computed.js";
import { labelsFor } from "./labels.js";

const pageSize = 50;

/** Has no rows and no `total` if the query timed out. */
export async function loadRows(
  ctx: RequestContext,
  node: AggregateNode,
  query: ListQuery,
  moreFields: readonly Field[] = [],
): Promise<RowData & FilterData & { page: Page; total?: RowCount }> {
  const { model } = node;
  const found = query.problems.size > 0 ? { rows: [] } : await loadPage(ctx, node, query, moreFields);
  const page = found ?? { rows: [] };
  const total = found && (await countTotal(ctx, node, query, found));
  const labelBatch = new LabelBatch();
  for (const column of query.columns.filter((each) => "field" in each)) {
    labelBatch.add(
      node,
      column.name,
      page.rows.map((row) => cellText(node, column, row)),
    );
  }
  const computed = await compute(
    ctx,
    model,
    query.columns.filter((column) => "value" in column),
    page.rows.map((row) => keyOf(model.key, row)),
  );
  return { page, total, computed, ...(await loadFilterData(ctx, node, query, labelBatch)) };
}

/** The labels are those of the filters, and of what is in `labelBatch` already. */
export async function loadFilterData(
  ctx: RequestContext,
  node: AggregateNode,
  { params, related }: ListQuery,
  labelBatch = new LabelBatch(),
): Promise<FilterData> {
  for (const [name, text] of params) {
    if (name.endsWith(".is")) labelBatch.add(node, name.slice(0, -".is".length), [text]);
  }
  const parent = related?.via.at(-1)?.target;
  const [relatedTo] =
    related && parent && ctx.context.may("view", parent)
      ? await ctx.site.repository.find(ctx.actor, parent, related.fields, [related.values])
      : [];
  return { relatedTo, labels: await labelsFor(ctx, labelBatch) };
}

/** An unfiltered page in the default order is always fast, so it skips the transaction that a time-out needs. */
function loadPage(
  { site, actor }: RequestContext,
  { model }: AggregateNode,
  query: ListQuery,
  moreFields: readonly Field[],
): Promise<Page | undefined> {
  const { sort, cursor, size = pageSize } = query;
  const listed = query.columns.flatMap((column) =>
    "field" in column ? (column.reference?.fields ?? [column.field]) : [],
  );
  const fields = [...new Set([...model.key, ...model.title, ...listed, ...moreFields])];
  const read = (repository: Repository): Promise<Page> =>
    repository.page(actor, model, query, { fields, sort, cursor, size });
  const isPlain = !isNarrowing(query) && !sort && cursor?.kind !== "skip" && !model.readOnly;
  return isPlain ? read(site.repository) : site.repository.withTimeLimit(secondsFor.list, read);
}

async function countTotal(
  { site, actor }: RequestContext,
  { model }: AggregateNode,
  query: ListQuery,
  page: Page,
): Promise<RowCount> {
  const count = page.rows.length;
  if (query.problems.size > 0 || (!query.cursor && !page.next)) return { kind: "exact", count };
  return (await site.repository.estimateCount(actor, model, query)) ?? { kind: "over", count };
}
