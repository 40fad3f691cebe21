// The files that a delete which cannot be undone offers first.
import type { Values } from "../../../column-types/value.js";
import type { Related } from "../../../database/query/where.js";
import { type RowChange, groupByModel, isRootChange } from "../../../merge/change.js";
import type { DeleteImpact } from "../../../save/outcome.js";
import type { Model } from "../../../schema/model.js";

export type Download =
  | { readonly model: Model; readonly related: Related; readonly relatedKeys?: readonly Values[] }
  | { readonly table: string };

/** The deleted records, whose export holds their owned rows, and then the rows that each cascade reaches from them. */
export function listDownloads(changes: readonly RowChange[], { impacts, tables }: DeleteImpact): Download[] {
  const deleted = changes.filter(({ kind, parent }) => kind === "delete" && parent?.kind !== "delete");
  const own = [...groupByModel(deleted)].map(([model, rows]) => ({
    model,
    related: { via: [], fields: model.key, values: rows[0]!.before },
    relatedKeys: rows.map(({ before }) => before),
  }));
  const roots = deleted.some(isRootChange) ? own[0] : undefined;
  const reached = impacts
    .filter(({ effect, owned }) => effect === "delete" && !owned)
    .map(({ model, related }) => {
      const leadsToRoots = (related.via.at(-1)?.target ?? model).name === roots?.model.name;
      return { model, related, relatedKeys: leadsToRoots ? roots.relatedKeys : undefined };
    });
  return [...own, ...reached, ...tables.filter(({ effect }) => effect === "delete").map(({ table }) => ({ table }))];
}

export function labelDownload(download: Download): string {
  return "table" in download ? download.table : download.model.pluralLabel;
}
