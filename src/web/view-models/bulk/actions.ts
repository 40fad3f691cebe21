import { type Deed, deedsOf } from "../../../schema/bulk-actions.js";
import type { AggregateNode } from "../../../schema/model.js";
import type { Context } from "../shared/context.js";

export interface DeedGroup {
  readonly kind: Deed["kind"];
  readonly items: readonly { readonly value: string; readonly label: string }[];
}

export function allowedDeeds({ may, role }: Context, node: AggregateNode): Deed[] {
  return deedsOf(node, role()).filter(({ kind }) => may(kind === "delete" ? "delete" : "update", node.model));
}

export function deedGroups(context: Context, node: AggregateNode): DeedGroup[] {
  const deeds = allowedDeeds(context, node);
  const labelOf = (deed: Deed): string =>
    deed.kind === "action" ? deed.action.label : deed.kind === "set" ? deed.input.label : context.t("detail.delete");
  return (["action", "set", "delete"] as const)
    .map((kind) => ({
      kind,
      items: deeds.filter((deed) => deed.kind === kind).map((deed) => ({ value: deed.name, label: labelOf(deed) })),
    }))
    .filter(({ items }) => items.length > 0);
}
