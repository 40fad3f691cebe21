import type { Totals } from "../../database/read/groups/group.js";
import type { RowCount } from "../../database/read/row-counts.js";
import { secondsFor } from "../../options/limits.js";
import { listSignedFields } from "../../schema/list-form.js";
import type { AggregateNode } from "../../schema/model.js";
import { loadRows } from "../helpers/list-data.js";
import { findListForm, openListForm } from "../helpers/list-form.js";
import { parseListQuery } from "../helpers/list-query.js";
import { requireAllowedNode } from "../helpers/records.js";
import { parseSummaryQuery } from "../helpers/summary-query.js";
import type { RequestContext } from "../http/request-context.js";
import { listPage } from "../view-models/list/list-page.js";
import type { ListQuery } from "../view-models/list/list-query.js";
import { listTotalledFields } from "../view-models/list/totals.js";

export async function list(ctx: RequestContext): Promise<void> {
  const { site, actor } = ctx;
  const node = requireAllowedNode(ctx, "view");
  const { model } = node;
  const query = parseListQuery(node, ctx.query, site.schema.timeZone);
  // Redirect to a clean URL that can be shared, because the filter form submits its empty controls too.
  if (ctx.query.has("tidy")) return ctx.redirect(ctx.context.paths.list(model, query.params));
  const { cursor, problems } = query;
  ctx.rememberList(
    model.name,
    new URLSearchParams([...query.params, ...(cursor ? [[cursor.kind, cursor.at]] : [])] as [
      string,
      string,
    ][]).toString(),
  );

  const form = findListForm(ctx, node, query);
  const data = await loadRows(ctx, node, query, form && listSignedFields(form));
  const { total, page } = data;
  const tabCounts: (RowCount | undefined)[] = [];
  for (const { name, conditions } of total && problems.size === 0 ? query.tabs : []) {
    tabCounts.push(
      name === query.tab ? total : await site.repository.estimateCount(actor, model, { ...query, conditions }),
    );
  }
  const totals = page.rows.length > 0 ? await loadTotals(ctx, node, query) : undefined;
  const editor = form && page.rows.length > 0 ? await openListForm(ctx, form, page.rows) : undefined;
  const view = listPage(ctx.context, node, query, { ...data, tabCounts, totals, editor });
  ctx.render("list", view, problems.size > 0 ? 400 : total ? 200 : 503);
}

/** Answers the filter form of a wide table, whose empty controls would not fit into an address. */
export function applyFilters(ctx: RequestContext): Promise<void> {
  const { formData, site, context } = ctx;
  const node = requireAllowedNode(ctx, "view");
  return ctx.redirect(
    formData.has("measure")
      ? context.paths.summary(node.model, parseSummaryQuery(node, formData, site.schema.timeZone).params)
      : context.paths.list(node.model, parseListQuery(node, formData, site.schema.timeZone).params),
  );
}

async function loadTotals(
  { site, actor }: RequestContext,
  node: AggregateNode,
  query: ListQuery,
): Promise<Totals | undefined> {
  const summed = listTotalledFields(node, query);
  if (summed.length === 0) return undefined;
  const found = await site.repository.withTimeLimit(secondsFor.totals, (repository) =>
    repository.group(actor, node.model, query, { summed }),
  );
  return found?.total;
}
