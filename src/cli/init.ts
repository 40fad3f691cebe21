import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { SetupError } from "../util/setup-error.js";
import { parseSource } from "../schema/build/source.js";
import { storeModels, storeModelsText } from "../state/models.js";
import { readSchemaFiles } from "../api/setup/schema-files.js";

/** Adds Regraft's own models to a schema. It never touches the database, which its owner migrates. */
export function init(path: string | undefined): string {
  if (path === undefined) throw new SetupError("There is no Prisma schema here. Name one with --schema.");
  const files = readSchemaFiles(path);
  const { provider, datamodel } = parseSource(files.text, path);
  const present = storeModels.filter((name) => datamodel.models.some((model) => model.name === name));
  if (present.length === storeModels.length) return `${path} already has Regraft's models.`;
  if (present.length > 0) {
    throw new SetupError(`${path} already has ${present.join(", ")}. Remove or rename that, and run this again.`);
  }
  const models = storeModelsText(provider, datamodel.models.find((model) => model.schema)?.schema ?? undefined);
  parseSource(`${files.text}\n${models}`, path);
  const file = files.isFolder ? join(path, "regraft.prisma") : path;
  appendFileSync(file, `\n${models}`);
  return `Added Regraft's models to ${file}.
Now migrate the database with your own tools, for example "prisma migrate dev".
At its next start, Regraft carries its users and history over.`;
}
