import type { Exchange } from "../http/request-context.js";
import { HttpError } from "../http/http-error.js";
import { pickersOf, type Picker } from "../../schema/pickers.js";
import { valuesOfKeys } from "../../schema/row-key.js";
import { choiceOf } from "../view-models/shared/labels.js";
import { search } from "../helpers/labels.js";
import { searchOf } from "../helpers/query.js";
import { allowedNode } from "../helpers/records.js";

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

function namedPicker(exchange: Exchange): Picker {
  const picker = pickersOf(allowedNode(exchange, "view")).find(
    ({ relation }) => relation.name === exchange.param("relation"),
  );
  if (!picker) throw new HttpError(404);
  return picker;
}
