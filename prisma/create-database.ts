// Creates and seeds the demo's database if it is not there, and brings it up to date if it is.
import { existsSync, mkdirSync, readFileSync, readdirSync, renameSync, rmSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { type Client, createClient } from "@libsql/client";

const migrations = new URL("migrations/", import.meta.url);

/** `user_version` counts the migrations that have run. Prisma Migrate would need a native engine to be downloaded. */
async function migrate(client: Client): Promise<void> {
  const done = Number((await client.execute("PRAGMA user_version")).rows[0]?.[0]);
  for (const [index, name] of readdirSync(migrations).sort().entries()) {
    if (index < done) continue;
    const sql = readFileSync(new URL(`${name}/migration.sql`, migrations), "utf8");
    await client.executeMultiple(`BEGIN; ${sql}; PRAGMA user_version = ${index + 1}; COMMIT;`);
  }
}

const file = resolve(process.argv[2] ?? ".regraft/demo.db");
const isNew = !existsSync(file);
// A new database gets its name last, so that an interrupted start leaves no half-seeded one.
const working = isNew ? `${file}.new` : file;
mkdirSync(dirname(file), { recursive: true });
// The log of a database that was deleted would be replayed into the new one.
const leftovers = [working, file].flatMap((name) => [name, `${name}-wal`, `${name}-shm`]);
if (isNew) for (const name of leftovers) rmSync(name, { force: true });

const client = createClient({ url: pathToFileURL(working).href });
await migrate(client);
if (isNew) await (await import("./seed/seed.js")).seed(client);
// Lets pages be read while a save is being written.
await client.execute("PRAGMA journal_mode = WAL");
client.close();
if (isNew) renameSync(working, file);
