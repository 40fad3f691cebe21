import type { AggregateNode, Model } from "../../schema/model.js";
import { type Picker, pickersOf } from "../../schema/pickers.js";
import type { RequestContext } from "../http/request-context.js";

/** The picker that a create form was opened from, as in `?for=Order.customer`. */
export function findOriginPicker(
  ctx: RequestContext,
  { model: target }: AggregateNode,
): { name: string; model: Model; picker: Picker } | undefined {
  const name = ctx.query.get("for") ?? "";
  const [owner = "", relation] = name.split(".");
  const node = ctx.param("key") === undefined ? ctx.schema.aggregates.get(owner) : undefined;
  const picker = node && pickersOf(node).find((each) => each.relation.name === relation && each.target === target);
  return picker && { name, model: node.model, picker };
}
