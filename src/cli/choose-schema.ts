import { namespaceOf } from "../data/connecting/adapters.js";
import type { Target } from "../data/connecting/target.js";
import type { Catalog } from "../data/introspection/catalog.js";
import { introspect } from "../data/introspection/introspect.js";
import { SetupError } from "../schema/setup-error.js";
import { type SchemaSource, parseSource } from "../schema/source.js";
import { storeModelsText, storeTables } from "../store/models.js";
import { missingTables } from "../wiring/homes.js";
import { readSchemaFiles } from "../wiring/schema-files.js";

export interface ChosenSchema {
  readonly source: SchemaSource;
  /** Absent when the schema was introspected. */
  readonly folder?: string;
  readonly note?: string;
}

export interface SchemaPaths {
  /** Named by the user. */
  readonly schema?: string;
  /** Found in the current folder, and perhaps for another database. */
  readonly found?: string;
}

/** The schema that was named; or the project's own, if it is for this database; or else the database's. */
export async function chooseSchema(
  target: Target,
  catalog: Catalog,
  { schema: given, found }: SchemaPaths,
): Promise<ChosenSchema> {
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
  return {
    source: parseSource(withOwnModels(await introspect(target), target, catalog), "the introspected schema"),
    note,
  };
}

export function readSchema(path: string): ChosenSchema {
  const { text, folder } = readSchemaFiles(path);
  const source = parseSource(text, path);
  if (source.datamodel.models.length === 0) {
    throw new SetupError(`${path} has no models. If they are in files beside it, name the folder: --schema ${folder}`);
  }
  return { source, folder };
}

/** Regraft's own tables get their own models back, so that they are used and not shown. */
function withOwnModels(text: string, target: Target, catalog: Catalog): string {
  const own = new RegExp(`^model (${storeTables.join("|")}) \\{[^]*?^\\}`, "gm");
  const inside = storeTables.every((table) => catalog.columnsOf(table)) && text.search(own) >= 0;
  return (
    text.replace(own, "") +
    (inside ? storeModelsText(target.provider, text.includes("@@schema(") ? namespaceOf(target) : undefined) : "")
  );
}
