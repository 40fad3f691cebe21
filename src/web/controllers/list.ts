import type { Totals } from "../../database/read/groups/group.js";
import type { RowCount } from "../../database/read/row-counts.js";
import { secondsFor } from "../../options/limits.js";
import { listSignedFields } from "../../schema/list-form.js";
import type { AggregateNode } from "../../schema/model.js";
import { loadRows } from "../helpers/list-data.js";
import { findListForm, openListForm } from "../helpers/list-form.js";
import { parseListQuery } from "../helpers/list-query.js";
import { parseTab } from "../helpers/list-tabs.js";
import { requireAllowedNode } from "../helpers/records.js";
import { parseSummaryQuery } from "../helpers/summary-query.js";
import type { RequestContext } from "../http/request-context.js";
import { type CountedTab, listPage } from "../view-models/list/list-page.js";
import type { ListQuery } from "../view-models/list/list-query.js";
import { listTotalledFields } from "../view-models/list/totals.js";

export async function list(ctx: RequestContext): Promise<void> {
  const { site } = ctx;
  const node = requireAllowedNode(ctx, "view");
  const { model } = node;
  const query = parseListQuery(node, ctx.query, site.schema.timeZone);
  // Redirect to a clean URL that can be shared, because the filter form submits its empty controls too.
  if (ctx.query.has("tidy")) return ctx.redirect(ctx.context.paths.list(model, query.params));
  const { cursor, problems } = query;
  const remembered = new URLSearchParams(query.params as [string, string][]);
  if (cursor) remembered.append(cursor.kind, cursor.at);
  ctx.rememberList(model.name, remembered.toString());

  const form = findListForm(ctx, node, query);
  const data = await loadRows(ctx, node, query, form && listSignedFields(form));
  const { total, page } = data;
  const tabs = await loadTabs(ctx, node, query, total);
  const totals = page.rows.length > 0 ? await loadTotals(ctx, node, query) : undefined;
  const editor = form && page.rows.length > 0 ? await openListForm(ctx, form, page.rows) : undefined;
  const view = listPage(ctx.context, node, query, { ...data, tabs, totals, editor });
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

/** The tabs that the user can open, after one for all rows. They are counted only if the list itself could be read. */
async function loadTabs(
  { site, actor }: RequestContext,
  node: AggregateNode,
  query: ListQuery,
  total: RowCount | undefined,
): Promise<CountedTab[]> {
  const named = (node.model.tabs ?? []).flatMap((tab) => {
    const own = parseTab(node, tab, site.schema.timeZone);
    return own ? [{ tab, own }] : [];
  });
  if (named.length === 0) return [];

  const isCounted = total !== undefined && query.problems.size === 0;
  const tabs: CountedTab[] = [];
  for (const { tab, own } of [{ tab: undefined, own: [] }, ...named]) {
    const filter = { ...query, conditions: [...own, ...query.filterConditions] };
    const count = !isCounted
      ? undefined
      : tab === query.tab
        ? total
        : await site.repository.estimateCount(actor, node.model, filter);
    tabs.push({ tab, count });
  }
  return tabs;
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
