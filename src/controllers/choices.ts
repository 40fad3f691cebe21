import type { Exchange } from "../http/exchange.js";
import { HttpError } from "../http/http-error.js";
import type { AggregateNode, Model } from "../schema/model.js";
import { pickersOf, type Picker } from "../schema/pickers.js";
import { valuesOfKeys } from "../schema/row-key.js";
import { choiceOf } from "../view-models/labels.js";
import { search } from "./look-ups.js";
import { searchOf } from "./query.js";
import { allowedNode } from "./records.js";

/** The matches for a picker's search box, as JSON for script. */
export async function choices(exchange: Exchange): Promise<void> {
  const picker = namedPicker(exchange);
  const found = await search(exchange, picker, searchOf(exchange.query) ?? "");
  exchange.response.json(found.filter(({ value }) => value !== "").map(({ value, label }) => ({ value, label })));
}

/** Where a form that was opened from a picker ends. Script hands the new record to that picker. */
export async function picked(exchange: Exchange): Promise<void> {
  const { site, actor, context } = exchange;
  const picker = namedPicker(exchange);
  const { target, by } = picker;
  const keys = valuesOfKeys(target.key, [exchange.param("key") ?? ""]);
  const [row] = await site.repository.find(actor, target, target.key, keys, [...target.title, ...by]);
  if (!row) throw new HttpError(404);
  const { value, label } = choiceOf(context.t, picker, row);
  const page = { title: context.t("picked.title", { record: label }), bare: true, value, label };
  exchange.render("picked", page);
}

/** The picker that a create form was opened from, as in `?for=Order.customer`. */
export function pickingOf(
  exchange: Exchange,
  { model: target }: AggregateNode,
): { name: string; model: Model; picker: Picker } | undefined {
  const name = exchange.query.get("for") ?? "";
  const [owner = "", relation] = name.split(".");
  const node = exchange.param("key") === undefined ? exchange.schema.aggregates.get(owner) : undefined;
  const picker = node && pickersOf(node).find((each) => each.relation.name === relation && each.target === target);
  return picker && { name, model: node.model, picker };
}

function namedPicker(exchange: Exchange): Picker {
  const picker = pickersOf(allowedNode(exchange, "view")).find(
    ({ relation }) => relation.name === exchange.param("relation"),
  );
  if (!picker) throw new HttpError(404);
  return picker;
}
