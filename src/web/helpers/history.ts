import type { VisibleEntry } from "../../history/visible-entries.js";
import { administrator } from "../../schema/roles.js";
import type { Entry } from "../../state/entry.js";
import { HttpError } from "../http/http-error.js";
import type { RequestContext } from "../http/request-context.js";
import { LabelBatch } from "../view-models/shared/labels.js";
import { type HistoryContext, collectRowLabels } from "../view-models/shared/row-changes.js";
import { labelsFor } from "./labels.js";

export async function requireEntry(ctx: RequestContext): Promise<{ seen: VisibleEntry; whole?: Entry }> {
  const found = await ctx.site.historyReader.entry(ctx.actor, ctx.param("entry") ?? "");
  if (!found) throw new HttpError(404);
  return found;
}

export function mayEraseHistory({ actor, site }: RequestContext): boolean {
  return actor.role.name === administrator.name && !site.readOnly;
}

export async function historyContext(
  ctx: RequestContext,
  rows: VisibleEntry["rows"],
  labelBatch = new LabelBatch(),
): Promise<HistoryContext> {
  const { schema, context } = ctx;
  return { ...context, schema, labels: await labelsFor(ctx, collectRowLabels(labelBatch, schema, rows)) };
}
