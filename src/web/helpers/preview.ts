import { seesAllRows } from "../../access/actor.js";
import type { RowChange } from "../../merge/change.js";
import { type VisibleRow, toVisibleRow } from "../../history/visible-entries.js";
import type { RequestContext } from "../http/request-context.js";
import type { Model } from "../../schema/model.js";
import type { RowRecord } from "../../state/entry.js";

/**
 * Builds a preview row without what the user may not see. `isKnownKey` says which linked keys the user already knows.
 */
export function toPreviewRow(
  { schema, actor }: RequestContext,
  record: RowRecord,
  isKnownKey: (key: string) => boolean,
): VisibleRow {
  const seesKey = (model: Model, key: string): boolean => seesAllRows(actor, model) || isKnownKey(key);
  return toVisibleRow(schema.aggregates.get(record.model)!.model, record, seesKey, false);
}

/** The rows that these changes would write. Their links were loaded or typed by the user, who therefore knows them. */
export async function previewRows(ctx: RequestContext, changes: readonly RowChange[]): Promise<VisibleRow[]> {
  const { changes: records } = await ctx.site.saver.previewEntry(changes);
  return records.map((record) => toPreviewRow(ctx, record, () => true)).filter(({ action }) => action !== "keep");
}
