import type { EntryFilter, EntryPage } from "../../history/history-reader.js";
import type { RequestContext } from "../http/request-context.js";
import { HttpError } from "../http/http-error.js";
import { valuesOfKey } from "../../schema/row-key.js";
import { isEntryId } from "../../state/entry.js";
import { entryPage, recentPage, rowsPerPage, timelinePage } from "../view-models/history/pages.js";
import { parsePageSize } from "../helpers/query.js";
import { requireAllowedNode } from "../helpers/records.js";
import { historyContext, mayEraseHistory, requireEntry } from "../helpers/history.js";
import { readHistoryFilters } from "../helpers/history-filters.js";

const pageSize = 25;

export async function recentChanges(ctx: RequestContext): Promise<void> {
  const { filter, ...query } = readHistoryFilters(ctx);
  const page = filter ? await loadEntryPage(ctx, filter) : { entries: [] };
  const context = await historyContext(
    ctx,
    page.entries.flatMap(({ rows }) => rows),
  );
  ctx.render("history", recentPage(context, page, query, parsePageSize(ctx.query)), filter ? 200 : 400);
}

export async function timeline(ctx: RequestContext): Promise<void> {
  const { site, actor } = ctx;
  const { model } = requireAllowedNode(ctx, "view");
  const key = ctx.param("key") ?? "";
  const values = valuesOfKey(model.key, key);
  if (!values) throw new HttpError(404);

  const [record] = await site.repository.find(actor, model, model.key, [values]);
  const page = await loadEntryPage(ctx, { model, key });
  const rows = page.entries.flatMap((entry) => entry.rows);
  // A deleted record keeps its history, but only if the user may see a change to the record itself. Owned rows that
  // have since become visible must not reveal a record that has not.
  if (!record && !rows.some((row) => row.model === model && row.key === key)) throw new HttpError(404);
  ctx.render(
    "history",
    timelinePage(
      await historyContext(ctx, rows),
      { model, key, record, mayErase: mayEraseHistory(ctx) },
      page,
      parsePageSize(ctx.query),
    ),
  );
}

export async function showEntry(ctx: RequestContext): Promise<void> {
  const { seen } = await requireEntry(ctx);
  const from = Number(/^\d{1,6}$/.exec(ctx.query.get("from") ?? "")?.[0] ?? 0);
  const context = await historyContext(ctx, seen.rows.slice(from, from + rowsPerPage));
  ctx.render("history", entryPage(context, seen, from));
}

function loadEntryPage(ctx: RequestContext, filter: EntryFilter): Promise<EntryPage> {
  const before = ctx.query.get("before") ?? undefined;
  if (before !== undefined && !isEntryId(before)) throw new HttpError(400);
  const [earliest] = [before ?? [], filter.before ?? []].flat().sort();
  return ctx.site.historyReader.page(ctx.actor, { ...filter, before: earliest }, parsePageSize(ctx.query) ?? pageSize);
}
