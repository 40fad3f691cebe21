import { type BulkAction, listBulkActions } from "../../../schema/bulk-actions.js";
import type { AggregateNode } from "../../../schema/model.js";
import type { ViewContext } from "../shared/context.js";

export interface BulkActionGroup {
  readonly kind: BulkAction["kind"];
  readonly items: readonly { readonly value: string; readonly label: string }[];
}

export function allowedBulkActions({ may, role }: ViewContext, node: AggregateNode): BulkAction[] {
  return listBulkActions(node, role()).filter(({ kind }) => may(kind === "delete" ? "delete" : "update", node.model));
}

export function groupBulkActions(context: ViewContext, node: AggregateNode): BulkActionGroup[] {
  const bulkActions = allowedBulkActions(context, node);
  const labelOf = (bulkAction: BulkAction): string =>
    bulkAction.kind === "action"
      ? bulkAction.action.label
      : bulkAction.kind === "set"
        ? bulkAction.input.label
        : context.t("detail.delete");
  return (["action", "set", "delete"] as const)
    .map((kind) => ({
      kind,
      items: bulkActions
        .filter((bulkAction) => bulkAction.kind === kind)
        .map((bulkAction) => ({ value: bulkAction.name, label: labelOf(bulkAction) })),
    }))
    .filter(({ items }) => items.length > 0);
}
