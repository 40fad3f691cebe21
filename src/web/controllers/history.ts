import type { EntryPage, Subject } from "../../history/history-reader.js";
import type { Exchange } from "../http/request-context.js";
import { HttpError } from "../http/http-error.js";
import { valuesOfKey } from "../../schema/row-key.js";
import { isEntryId } from "../../state/entry.js";
import { entryPage, recentPage, rowsPerPage, timelinePage } from "../view-models/history/pages.js";
import { pageSizeOf } from "../helpers/query.js";
import { allowedNode } from "../helpers/records.js";
import { historyContext, namedEntry } from "../helpers/history.js";

const pageSize = 25;

export async function recentChanges(exchange: Exchange): Promise<void> {
  const page = await entriesOf(exchange, undefined);
  const context = await historyContext(
    exchange,
    page.entries.flatMap(({ rows }) => rows),
  );
  exchange.render("history", recentPage(context, page, pageSizeOf(exchange.query)));
}

export async function timeline(exchange: Exchange): Promise<void> {
  const { site, actor } = exchange;
  const { model } = allowedNode(exchange, "view");
  const key = exchange.param("key") ?? "";
  const values = valuesOfKey(model.key, key);
  if (!values) throw new HttpError(404);

  const [record] = await site.repository.find(actor, model, model.key, [values]);
  const page = await entriesOf(exchange, { model, key });
  const rows = page.entries.flatMap((entry) => entry.rows);
  // A deleted record keeps its history. But parts that have since come into sight tell nothing of one that has not.
  if (!record && !rows.some((row) => row.model === model && row.key === key)) throw new HttpError(404);
  exchange.render(
    "history",
    timelinePage(await historyContext(exchange, rows), { model, key, record }, page, pageSizeOf(exchange.query)),
  );
}

export async function showEntry(exchange: Exchange): Promise<void> {
  const { seen } = await namedEntry(exchange);
  const from = Number(/^\d{1,6}$/.exec(exchange.query.get("from") ?? "")?.[0] ?? 0);
  const context = await historyContext(exchange, seen.rows.slice(from, from + rowsPerPage));
  exchange.render("history", entryPage(context, seen, from));
}

function entriesOf(exchange: Exchange, subject: Subject | undefined): Promise<EntryPage> {
  const before = exchange.query.get("before") ?? undefined;
  if (before !== undefined && !isEntryId(before)) throw new HttpError(400);
  return exchange.site.chronicle.page(exchange.actor, subject, before, pageSizeOf(exchange.query) ?? pageSize);
}
