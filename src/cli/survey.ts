import { catalogOf, withRawConnection } from "../data/connecting/connect.js";
import type { Target } from "../data/connecting/target.js";
import type { Catalog } from "../data/introspection/catalog.js";
import { columnFactsOf } from "../data/introspection/column-facts.js";
import type { SchemaFacts } from "../schema/build-schema.js";
import { storeModels } from "../store/models.js";
import { type ChosenSchema, type SchemaPaths, chooseSchema } from "./choose-schema.js";

/** All that can be learnt of a database before there is a client for it. */
export interface Survey extends ChosenSchema {
  readonly catalog: Catalog;
  readonly facts: SchemaFacts;
}

export async function survey(target: Target, paths: SchemaPaths): Promise<Survey> {
  const catalog = await catalogOf(target);
  const chosen = await chooseSchema(target, catalog, paths);
  const columnOf = await withRawConnection(target, (query) => columnFactsOf(query, catalog, chosen.source));
  return { ...chosen, catalog, facts: { hidden: storeModels, introspected: chosen.folder === undefined, columnOf } };
}
