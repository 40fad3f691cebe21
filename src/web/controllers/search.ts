import type { Repository } from "../../database/read/repository.js";
import type { Exchange } from "../http/request-context.js";
import type { Model } from "../../schema/model.js";
import { secondsFor } from "../../options/limits.js";
import type { Values } from "../../column-types/value.js";
import { type Findings, matchesOf, searchPage } from "../view-models/pages/search-page.js";
import { sectionsOf } from "../view-models/shared/shell.js";
import { searchOf } from "../helpers/query.js";

/** Across all models, by what names their records. */
export async function search(exchange: Exchange): Promise<void> {
  exchange.render("search", searchPage(exchange.context, await find(exchange, 5, 3000)));
}

/** The same as JSON, for the type-ahead, which cannot wait as long. */
export async function matches(exchange: Exchange): Promise<void> {
  exchange.response.json(matchesOf(exchange.context, await find(exchange, 3, 500)));
}

/** No model is begun after `patience` milliseconds, because each may mean reading a whole table. */
async function find(exchange: Exchange, most: number, patience: number): Promise<Findings> {
  const { site, actor, context, schema } = exchange;
  const text = searchOf(exchange.query) ?? "";
  const all = text === "" ? [] : sectionsOf(context, schema).flatMap(({ nodes }) => nodes.map(({ model }) => model));
  const named = all.filter(({ pluralLabel, label, name }) =>
    [pluralLabel, label, name].some((each) => each.toLowerCase().includes(text.toLowerCase())),
  );

  const [records, skipped] = [new Map<Model, Values[]>(), [] as Model[]];
  const deadline = Date.now() + patience;
  // Rows that have neither a name nor a key of their own are found through the record that holds them.
  for (const model of all.filter(({ key, title }) => key.length === 1 || (key.length > 0 && title.length > 0))) {
    try {
      const read = (repository: Repository): Promise<Values[]> =>
        repository.choices(actor, model, model.key, text, most);
      const rows = Date.now() > deadline ? undefined : await site.repository.within(secondsFor.matches, read);
      if (rows) records.set(model, rows);
      else skipped.push(model);
    } catch (error) {
      if (site.isUnavailable(error)) throw error;
      exchange.report(error, `${model.name} could not be searched`);
      skipped.push(model);
    }
  }
  return { text, models: named, records, skipped };
}
