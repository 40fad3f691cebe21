// Decides where Regraft stores its own state (users, sign-ins and history): in the database, or in a folder.

import { mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Catalog } from "../../database/catalog/catalog.js";
import { tableFor } from "../../database/session/column-facts.js";
import { SetupError } from "../../util/setup-error.js";
import type { SchemaSource } from "../../schema/build/source.js";
import { storeModels } from "../../state/models.js";
import type { StateFolder } from "../../state/state-files.js";

export function keepsRecordsInside(source: SchemaSource, catalog: Catalog): boolean {
  const declared = source.datamodel.models.filter(({ name }) => storeModels.some((own) => own === name));
  if (declared.length === 0) return false;
  const lacking = storeModels.filter((name) => !declared.some((model) => model.name === name));
  if (lacking.length > 0) {
    throw new SetupError(
      `The schema has some of Regraft's own models, but not ${lacking.join(", ")}. Remove the rest, and run "regraft init" again.`,
    );
  }
  const missing = missingTables(declared, catalog);
  if (missing.length > 0) {
    throw new SetupError(
      `The schema has Regraft's own models, but the database lacks ${missing.join(", ")}. Migrate it, for example with "prisma migrate dev".`,
    );
  }
  return true;
}

export function missingTables(models: SchemaSource["datamodel"]["models"], catalog: Catalog): string[] {
  return models.flatMap((model) => (tableFor(catalog, model) ? [] : [model.dbName ?? model.name]));
}

/** Resolves the state folder, which by default is named after the database. */
export function stateFolder(given: string | undefined, database: string, create = true): StateFolder {
  const path = resolve(given ?? join(".regraft", database.replace(/[^\p{L}\p{N}_-]+/gu, "_")));
  try {
    // Keep the folder private and out of Git, because it holds password hashes and the signing key.
    const created = create ? mkdirSync(path, { recursive: true, mode: 0o700 }) : undefined;
    if (created !== undefined) writeFileSync(join(path, ".gitignore"), "*\n");
  } catch (error) {
    throw new SetupError(
      `The state folder ${path} cannot be created. Name another with --state, or the option state.`,
      { cause: error },
    );
  }
  return { path, clients: join(path, "clients") };
}

export function readOnlyNotes({ datamodel }: SchemaSource, readOnly: boolean): string[] {
  const hasSeparateState = readOnly && datamodel.models.some(({ name }) => storeModels.includes(name));
  return hasSeparateState
    ? ["A read-only site has users and a history of its own, apart from those inside the database."]
    : [];
}
