import type { Repository } from "../../database/read/repository.js";
import type { RequestContext } from "../http/request-context.js";
import type { Model } from "../../schema/model.js";
import { secondsFor } from "../../options/limits.js";
import type { Values } from "../../column-types/value.js";
import { type SearchResults, listMatches, searchPage } from "../view-models/pages/search-page.js";
import { buildMenuSections } from "../view-models/shared/shell.js";
import { parseSearch } from "../helpers/query.js";

/** Searches all models by the fields that name their records. */
export async function search(ctx: RequestContext): Promise<void> {
  ctx.render("search", searchPage(ctx.context, await searchModels(ctx, 5, 3000)));
}

/** Returns search results as JSON for the type-ahead, with a shorter time-out than the search page. */
export async function matches(ctx: RequestContext): Promise<void> {
  ctx.response.json(listMatches(ctx.context, await searchModels(ctx, 3, 500)));
}

/** Skips the remaining models after `timeoutMs`, because searching each may scan a whole table. */
async function searchModels(ctx: RequestContext, maxPerModel: number, timeoutMs: number): Promise<SearchResults> {
  const { site, actor, context, schema } = ctx;
  const text = parseSearch(ctx.query) ?? "";
  const inMenu = buildMenuSections(context, schema).flatMap(({ nodes }) => nodes);
  const others = [...schema.aggregates.values()].filter(
    ({ model }) => model.isHiddenInMenu && context.may("view", model),
  );
  const all = text === "" ? [] : [...inMenu, ...others].map(({ model }) => model);
  const named = all.filter(({ pluralLabel, label, name }) =>
    [pluralLabel, label, name].some((each) => each.toLowerCase().includes(text.toLowerCase())),
  );

  const [records, skipped] = [new Map<Model, Values[]>(), [] as Model[]];
  const deadline = Date.now() + timeoutMs;
  // Skip models with neither a title nor a single-column key. Their rows are found through the record that holds them.
  for (const model of all.filter(({ key, title }) => key.length === 1 || (key.length > 0 && title.length > 0))) {
    try {
      const read = (repository: Repository): Promise<Values[]> =>
        repository.choices(actor, model, model.key, text, maxPerModel);
      const rows = Date.now() > deadline ? undefined : await site.repository.withTimeLimit(secondsFor.matches, read);
      if (rows) records.set(model, rows);
      else skipped.push(model);
    } catch (error) {
      if (site.isUnavailable(error)) throw error;
      ctx.report(error, `${model.name} could not be searched`);
      skipped.push(model);
    }
  }
  return { text, models: named, records, skipped };
}
