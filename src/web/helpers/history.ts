import type { SeenEntry } from "../../history/visible-entries.js";
import type { Entry } from "../../state/entry.js";
import { HttpError } from "../http/http-error.js";
import type { Exchange } from "../http/request-context.js";
import { Wanted } from "../view-models/shared/labels.js";
import { type HistoryContext, wantRowLabels } from "../view-models/shared/row-changes.js";
import { labelsFor } from "./labels.js";

export async function namedEntry(exchange: Exchange): Promise<{ seen: SeenEntry; whole?: Entry }> {
  const found = await exchange.site.chronicle.entry(exchange.actor, exchange.param("entry") ?? "");
  if (!found) throw new HttpError(404);
  return found;
}

export async function historyContext(
  exchange: Exchange,
  rows: SeenEntry["rows"],
  wanted = new Wanted(),
): Promise<HistoryContext> {
  const { schema, context } = exchange;
  return { ...context, schema, labels: await labelsFor(exchange, wantRowLabels(wanted, schema, rows)) };
}
