// The exports that a delete which cannot be undone offers first.
import type { Related } from "../../../database/query/where.js";
import type { DeleteImpact } from "../../../save/outcome.js";
import type { Model } from "../../../schema/model.js";
import type { Values } from "../../../column-types/value.js";
import type { Translate } from "../../i18n/translate.js";

/** The deleted records, whose export holds their owned rows, and the rows that each cascade reaches from them. */
export function listDownloads(
  model: Model,
  key: Values,
  { impacts }: DeleteImpact,
): { model: Model; related: Related }[] {
  const own = { model, related: { via: [], fields: model.key, values: key } };
  return [own, ...impacts.filter(({ effect, owned }) => effect === "delete" && !owned)];
}

/** Names the tables whose deleted rows no download holds. Empty when there are none. */
export function describeOmittedTables(t: Translate, { tables }: DeleteImpact): string {
  const names = tables.filter(({ effect }) => effect === "delete").map(({ table }) => table);
  return names.length > 0 ? t("delete.notInDownloads", { names: names.join(", ") }) : "";
}
