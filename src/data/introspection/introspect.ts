import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { SchemaFacts } from "../../schema/build-schema.js";
import { SetupError } from "../../schema/setup-error.js";
import { withRawConnection } from "../connecting/connect.js";
import type { Target } from "../connecting/target.js";
import { readSqliteCatalog } from "./sqlite-catalog.js";
import { sqliteSchemaOf } from "./sqlite-schema.js";

/** Writes a Prisma schema for an existing database. */
export async function introspect(target: Target): Promise<string> {
  if (target.provider === "sqlite") return sqliteSchemaOf(await withRawConnection(target, readSqliteCatalog));
  if (target.provider === "mysql") {
    throw new SetupError(
      'Regraft cannot read the schema of a MySQL database. Write one with "prisma db pull", and pass it as --schema.',
    );
  }
  return restrictionsStated(await introspectPostgresql(target.url));
}

async function introspectPostgresql(url: URL): Promise<string> {
  // The thread runs the built file, also when this module is run from its source.
  const worker = new Worker(new URL("../../../dist/data/introspection/postgresql-worker.js", import.meta.url), {
    workerData: url.href,
  });
  try {
    const [text] = (await once(worker, "message")) as [string];
    return text;
  } catch (error) {
    const reason = error instanceof Error ? error.message : String(error);
    throw new SetupError(`Prisma could not read the database's schema. Pass one as --schema.\n${reason}`, {
      cause: error,
    });
  } finally {
    await worker.terminate();
  }
}

/** Prisma leaves out `onDelete` where the database says RESTRICT, which rules ownership out only when it is stated. */
function restrictionsStated(text: string): string {
  return text.replace(
    /^(\s+\w+\s+\w+\s+@relation\(.*references: \[[^\]]*\])(?!.*onDelete:)/gm,
    "$1, onDelete: Restrict",
  );
}

/** SQLite's declared types hold sizes that a Prisma schema has no way to state. */
export async function declaredTypesOf(target: Target): Promise<SchemaFacts["declaredType"]> {
  if (target.provider !== "sqlite") return undefined;
  const rows = await withRawConnection(target, (query) =>
    query("SELECT t.name, c.name, c.type FROM pragma_table_list t, pragma_table_info(t.name) c WHERE t.type = 'table'"),
  );
  const idOf = (table: unknown, column: unknown): string => JSON.stringify([table, column]).toLowerCase();
  const types = new Map(rows.map(([table, column, type]) => [idOf(table, column), String(type)]));
  return (table, column) => types.get(idOf(table, column));
}
