import { namespaceOf } from "../data/connecting/adapters.js";
import type { Target } from "../data/connecting/target.js";
import { introspect } from "../data/introspection/introspect.js";
import { SetupError } from "../schema/setup-error.js";
import { type SchemaSource, parseSource } from "../schema/source.js";
import { storeModelsText, storeTables } from "../store/models.js";
import { findSchema, readSchemaFiles } from "./schema-files.js";

export interface ChosenSchema {
  readonly source: SchemaSource;
  /** Absent when the schema was introspected. */
  readonly folder?: string;
  readonly note?: string;
}

/** The schema that was named; or the project's own, if it is for this database; or else the database's. */
export async function chooseSchema(
  target: Target,
  tables: readonly string[],
  given: string | undefined,
): Promise<ChosenSchema> {
  if (given !== undefined) {
    const chosen = read(given);
    const { provider } = chosen.source;
    if (provider !== target.provider) {
      throw new SetupError(`${given} is for ${provider}, but the database is ${target.provider}.`);
    }
    const missing = missingTables(chosen.source, tables);
    if (missing.length > 0 && missing.length === chosen.source.datamodel.models.length) {
      throw new SetupError(
        `The database has none of the tables in ${given}. Check both names, or run your migrations first.`,
      );
    }
    return missing.length > 0
      ? { ...chosen, note: `The database lacks these tables of the schema: ${missing.join(", ")}.` }
      : chosen;
  }
  const found = findSchema();
  const own = found === undefined ? undefined : read(found);
  if (
    own?.source.provider === target.provider &&
    missingTables(own.source, tables).length * 2 < own.source.datamodel.models.length
  ) {
    return own;
  }
  const note = own && `${found} does not describe this database, so its tables were read directly.`;
  return {
    source: parseSource(withOwnModels(await introspect(target), target, tables), "the introspected schema"),
    note,
  };
}

function read(path: string): ChosenSchema {
  const { text, folder } = readSchemaFiles(path);
  return { source: parseSource(text, path), folder };
}

function missingTables(source: SchemaSource, tables: readonly string[]): string[] {
  const present = new Set(tables.map((table) => table.toLowerCase()));
  return source.datamodel.models
    .map((model) => model.dbName ?? model.name)
    .filter((table) => !present.has(table.toLowerCase()));
}

/** Regraft's own tables get their own models back, so that they are used and not shown. */
function withOwnModels(text: string, target: Target, tables: readonly string[]): string {
  const own = new RegExp(`^model (${storeTables.join("|")}) \\{[^]*?^\\}`, "gm");
  const inside = storeTables.every((table) => tables.includes(table)) && text.search(own) >= 0;
  return (
    text.replace(own, "") +
    (inside ? storeModelsText(target.provider, text.includes("@@schema(") ? namespaceOf(target) : undefined) : "")
  );
}
