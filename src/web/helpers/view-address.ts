// Reads the stored address of a list or a summary: that of a saved view, or of a figure of the dashboard.
import { type Actor, may, mayRestore, seesMember, system } from "../../access/actor.js";
import { LimitError } from "../../options/limits.js";
import type { Schema } from "../../schema/schema.js";
import type { ViewAddress } from "../../state/saved-views.js";
import { SetupError } from "../../util/setup-error.js";
import { HttpError } from "../http/http-error.js";
import type { OpenedView } from "../view-models/home/figure.js";
import { addressOf } from "../view-models/shared/paths.js";
import { parseListQuery } from "./list-query.js";
import { parseSummaryQuery } from "./summary-query.js";

export function readAddress(given: URLSearchParams): ViewAddress {
  const page = given.get("page") === "summary" ? "summary" : "list";
  return { model: given.get("model") ?? "", page, query: given.get("query") ?? "" };
}

/** Undefined if the user cannot open it, as when it names a field that is hidden from them, or that is gone. */
export function openAddress(schema: Schema, actor: Actor, { model, page, query }: ViewAddress): OpenedView | undefined {
  const node = schema.aggregates.get(model);
  if (!node || !may(actor, "view", node.model)) return undefined;
  try {
    const given = new URLSearchParams(query);
    const summary = page === "summary" ? parseSummaryQuery(node, given, schema.timeZone) : undefined;
    const list = summary?.list ?? parseListQuery(node, given, schema.timeZone);
    const seesRelations = list.related?.via.every((step) => seesMember(actor, step.model, step.name)) ?? true;
    // Without its order, a list of "the largest" would show the wrong rows first.
    const isInOrder = !!summary || !given.get("sort") || list.params.some(([name]) => name === "sort");
    if (list.problems.size > 0 || !seesRelations || !isInOrder || (list.deleted && !mayRestore(actor, node.model))) {
      return undefined;
    }
    const { params } = summary ?? list;
    return {
      node,
      list: { ...list, cursor: undefined },
      summary,
      params,
      address: addressOf(node.model, page, params),
    };
  } catch (error) {
    if (error instanceof HttpError || error instanceof LimitError) return undefined;
    throw error;
  }
}

/** Fails for a figure that nobody could open, or of whose address a part would be ignored. */
export function checkDashboard(schema: Schema): void {
  for (const [index, figure] of (schema.appearance.dashboard ?? []).entries()) {
    const whole = openAddress(schema, system, figure);
    const wrong = [...new URLSearchParams(figure.query)].find(([name, text]) => {
      if (name === "col") return whole && !whole.list.columns.some((column) => column.name === text);
      if (whole) return !whole.params.some(([each]) => each === name);
      const query = new URLSearchParams([[name, text]]).toString();
      return !/\.not$|^via$/.test(name) && !openAddress(schema, system, { ...figure, query });
    });
    if (whole && !wrong) continue;
    throw new SetupError(
      `dashboard[${index}] has "${wrong?.join("=") ?? figure.query}", which the ${figure.page} of ${figure.model} does not take. Build the figure on its page, and copy from that page's address.`,
    );
  }
}
