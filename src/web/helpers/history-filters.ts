import { may } from "../../access/actor.js";
import type { EntryFilter } from "../../history/history-reader.js";
import type { Model } from "../../schema/model.js";
import { firstIdAt } from "../../state/entry.js";
import { addDays, isDay, startOfDay } from "../../util/time.js";
import { HttpError } from "../http/http-error.js";
import type { RequestContext } from "../http/request-context.js";
import type { HistoryQuery } from "../view-models/history/filters.js";

/** Reads the filters of the page of recent changes. `filter` is absent when a date is wrong. */
export function readHistoryFilters({
  query,
  schema,
  actor,
}: RequestContext): HistoryQuery & { readonly filter?: EntryFilter } {
  const read = (name: string): string => query.get(name)?.trim() ?? "";
  const typed = { user: read("user"), model: read("model"), from: read("from"), to: read("to") };
  const models = [...schema.aggregates.values()]
    .map(({ model }): Model => model)
    .filter((each) => may(actor, "view", each));
  const model = models.find(({ name }) => name === typed.model);
  if (typed.model && !model) throw new HttpError(400);

  const { user, from, to } = typed;
  const wrong = (["from", "to"] as const).filter((name) => typed[name] && !isDay(typed[name]));
  if (wrong.length > 0) return { typed, models, wrong };
  const since = from ? firstIdAt(startOfDay(schema.timeZone, from)) : undefined;
  const before = to && to < "9999" ? firstIdAt(startOfDay(schema.timeZone, addDays(to, 1))) : undefined;
  return { typed, models, wrong, filter: { user, model, since, before } };
}
