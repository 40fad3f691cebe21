import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { type Database, createEmptyDatabase } from "./databases.js";

/** Northwind and Chinook are not part of this repository. docs/testing.md says where they come from. */
const folder = resolve(process.env.REGRAFT_SAMPLES ?? "../shared/data");

export const hasSamples = existsSync(resolve(folder, "northwind-sqlite.sql"));

export async function createSampleDatabase(
  name: "northwind" | "chinook",
  provider: "sqlite" | "postgresql" = "sqlite",
): Promise<Database> {
  const database = await createEmptyDatabase(provider);
  const script = readFileSync(resolve(folder, `${name}-${provider === "sqlite" ? "sqlite" : "postgres"}.sql`), "utf8");
  // Skip the start of the PostgreSQL script, which drops and recreates a database that the tests do not own.
  await database.script(provider === "sqlite" ? script : script.slice(script.indexOf("CREATE TABLE")));
  return database;
}
