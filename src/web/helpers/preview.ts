import { seesAllRows } from "../../access/actor.js";
import type { RowChange } from "../../merge/change.js";
import { type SeenRow, seenRow } from "../../history/visible-entries.js";
import type { Exchange } from "../http/request-context.js";
import type { Model } from "../../schema/model.js";
import type { RowRecord } from "../../state/entry.js";

/** A row of a preview, without what the user may not see. `knows` vouches for the keys of its links. */
export function previewedRow({ schema, actor }: Exchange, record: RowRecord, knows: (key: string) => boolean): SeenRow {
  const seesKey = (model: Model, key: string): boolean => seesAllRows(actor, model) || knows(key);
  return seenRow(schema.aggregates.get(record.model)!.model, record, seesKey, false);
}

/** The rows that these changes would write. Their links were loaded or typed by the user, who therefore knows them. */
export async function foreseenRows(exchange: Exchange, changes: readonly RowChange[]): Promise<SeenRow[]> {
  const { changes: records } = await exchange.site.saver.foresee(changes, false);
  return records.map((record) => previewedRow(exchange, record, () => true)).filter(({ action }) => action !== "keep");
}
