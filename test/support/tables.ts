import { randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { createEmptyDatabase } from "./databases.js";
import type { Provider } from "./drivers.js";
import { mountOn } from "./host.js";
import { serve } from "./site.js";

/** Creates a database for one test. Without `models` it has no Prisma schema, and is introspected. */
export async function createTables(provider: Provider, sql: string, { models = "", ...where } = {}) {
  const db = await createEmptyDatabase(provider, where);
  onTestFinished(() => db.drop());
  await db.script(sql);
  if (!models) return db;
  const schemaFile = join(db.folder, "schema.prisma");
  writeFileSync(schemaFile, `datasource db {\n provider = "${provider}"\n}\n${models}`);
  return { ...db, schemaFile };
}

/** Serves or mounts a database until the test ends. `notes` holds the start-up messages. */
export async function open(db, options = {}, mode = "served") {
  const app = await (mode === "mounted" ? mountOn(db, options) : serve(db, options));
  let stopping;
  const stop = () => (stopping ??= app.stop());
  onTestFinished(stop);
  return { ...app, stop, notes: (app.notes ?? app.printed).join("\n") };
}

export async function edit({ user }, record: string, values: object) {
  return (await user.open(`${record}/edit`)).set(values).submit();
}

export async function create({ user }, model: string, values: object) {
  return (await user.open(`/${model}/-/new`)).set(values).submit();
}

/** Serves a database with options that JSON can hold, or with the source text of the options. */
export function openWith(db, config: object | string) {
  const file = join(db.folder, `${randomUUID()}.mjs`);
  writeFileSync(file, `export default ${typeof config === "string" ? config : JSON.stringify(config)};`);
  return open(db, { config: file });
}

/** Undoes the save whose message is on this page. */
export async function undo(saved) {
  return (await saved.visitor.open(saved.$(".notice a[href*=undo]").attr("href"))).save();
}
