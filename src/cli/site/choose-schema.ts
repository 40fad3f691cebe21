import { type Catalog, findTable } from "../../database/catalog/catalog.js";
import type { Target } from "../../database/connections/target.js";
import { writeSchema, listServedTables } from "../../database/introspection/write-schema.js";
import { SetupError } from "../../util/setup-error.js";
import { type SchemaSource, parseSource } from "../../schema/build/source.js";
import { storeModels, storeModelsText, storeTables } from "../../state/models.js";
import { missingTables } from "../../api/setup/state-location.js";
import { readSchemaFiles } from "../../api/setup/schema-files.js";
import { type Conventions, guessConventions } from "../../database/conventions/guess.js";
import { joinedByPrisma } from "../../database/introspection/join-tables.js";
import { readConventions } from "../../options/conventions.js";
import type { RawQuery } from "../../database/client/raw-query.js";

export interface ChosenSchema {
  readonly source: SchemaSource;
  /** Absent when the schema was introspected. */
  readonly folder?: string;
  readonly note?: string;
  /** A sentence for each part of the database that is left out or read-only, with the reason. */
  readonly omissions?: readonly string[];
  /** Present when the schema was introspected. */
  readonly conventions?: Conventions;
}

export const omissionsHeading = "Not served in full:";

export interface SchemaPaths {
  /** The path given with `--schema`. */
  readonly schema?: string;
  /** The schema found in the current folder, which may describe a different database. */
  readonly found?: string;
}

/**
 * Uses the schema given with `--schema`; otherwise the project's, if it matches this database. Without a `source` in
 * the result, the database must be introspected.
 */
export function chooseSchema(
  target: Target,
  catalog: Catalog,
  { schema: given, found }: SchemaPaths,
): ChosenSchema | { readonly note?: string } {
  const missingShare = ({ source: { datamodel } }: ChosenSchema): number =>
    missingTables(datamodel.models, catalog).length / datamodel.models.length;
  if (given !== undefined) {
    const chosen = readSchema(given);
    const { provider } = chosen.source;
    if (provider !== target.provider) {
      throw new SetupError(`${given} is for ${provider}, but the database is ${target.provider}.`);
    }
    if (missingShare(chosen) === 1) {
      throw new SetupError(
        `The database has none of the tables in ${given}. Check both names, or run your migrations first.`,
      );
    }
    return chosen;
  }
  const own = found === undefined ? undefined : readSchema(found);
  if (own?.source.provider === target.provider && missingShare(own) < 0.5) return own;
  const note = own && `${found} does not describe this database, so its tables were read directly.`;
  return { note };
}

export function readSchema(path: string): ChosenSchema {
  const { text, folder } = readSchemaFiles(path);
  const source = parseSource(text, path);
  if (source.datamodel.models.length === 0) {
    throw new SetupError(`${path} has no models. If they are in files beside it, name the folder: --schema ${folder}`);
  }
  return { source, folder };
}

export async function introspect(
  query: RawQuery,
  target: Target,
  catalog: Catalog,
  namespaces: readonly string[],
  config: unknown,
): Promise<ChosenSchema> {
  if (target.provider === "postgresql") refuseEmptyNamespaces(target.name, catalog, namespaces);
  const options = { namespaces, own: { tables: storeTables, models: storeModels } };
  const tables = listServedTables(catalog, options).filter((table) => !joinedByPrisma(catalog, table));
  const conventions = await guessConventions(query, catalog, tables, readConventions(config));
  const { text, isQualified, omissions } = writeSchema(catalog, { ...options, guesses: conventions });
  // If the database has Regraft's own tables, add their models, so that they serve as the store and get no screens.
  const isInside = storeTables.every((table) => findTable(catalog, table));
  const ownModels = isInside ? storeModelsText(target.provider, isQualified ? catalog.namespace : undefined) : "";
  return { source: parseSource(text + ownModels, "the introspected schema"), omissions, conventions };
}

function refuseEmptyNamespaces(database: string, { tables }: Catalog, namespaces: readonly string[]): void {
  const filled = [...new Set(tables.map(({ namespace }) => namespace))];
  const empty = namespaces.find((namespace) => !filled.includes(namespace));
  if (empty === undefined) return;
  const others = filled.map((namespace) => `?schema=${encodeURIComponent(namespace)}`).join(" or ");
  const advice = others ? `Add ${others} to the URL.` : "Check its name, or run your migrations first.";
  throw new SetupError(`The database "${database}" has no tables in the schema "${empty}". ${advice}`);
}
