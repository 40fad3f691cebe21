import type { Exchange } from "../http/exchange.js";
import { HttpError } from "../http/http-error.js";
import { pickersOf } from "../schema/pickers.js";
import { search } from "./look-ups.js";
import { searchOf } from "./query.js";
import { allowedNode } from "./records.js";

/** The matches for a picker's search box, as JSON for script. */
export async function choices(exchange: Exchange): Promise<void> {
  const picker = pickersOf(allowedNode(exchange, "view")).find(
    ({ relation }) => relation.name === exchange.param("relation"),
  );
  if (!picker) throw new HttpError(404);
  const found = await search(exchange, picker, searchOf(exchange) ?? "");
  exchange.response.json(found.filter(({ value }) => value !== "").map(({ value, label }) => ({ value, label })));
}
