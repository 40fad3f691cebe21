import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { SetupError } from "../../schema/setup-error.js";
import { namespaceOf } from "../connecting/adapters.js";
import { withRawConnection } from "../connecting/connect.js";
import type { Target } from "../connecting/target.js";
import { postgresql } from "../dialects/postgresql.js";
import { aliasesFor, withRealNames } from "./aliases.js";
import { readSqliteCatalog } from "./sqlite-catalog.js";
import { sqliteSchemaOf } from "./sqlite-schema.js";

/** A schema and those that its foreign keys lead to. Prisma refuses to read one without the others. */
const reachedNamespaces = `
  WITH RECURSIVE reached (oid) AS (
    SELECT oid FROM pg_namespace WHERE nspname = $1
    UNION
    SELECT t.relnamespace FROM reached r JOIN pg_constraint c ON c.connamespace = r.oid JOIN pg_class t ON t.oid = c.confrelid
  )
  SELECT nspname::text FROM reached JOIN pg_namespace USING (oid) ORDER BY 1`;

/** Writes a Prisma schema for an existing database. */
export async function introspect(target: Target): Promise<string> {
  if (target.provider === "sqlite") return sqliteSchemaOf(await withRawConnection(target, readSqliteCatalog));
  if (target.provider === "mysql") {
    throw new SetupError(
      'Regraft cannot read the schema of a MySQL database. Write one with "prisma db pull", and pass it as --schema.',
    );
  }
  const [namespaces, columns] = await withRawConnection(
    target,
    async (query) =>
      [await query(reachedNamespaces, namespaceOf(target) ?? ""), await query(postgresql.columnsQuery)] as const,
  );
  if (!columns.some(([namespace]) => namespace === namespaceOf(target))) {
    const others = [...new Set(columns.map(([namespace]) => `?schema=${String(namespace)}`))];
    const advice =
      others.length > 0 ? `Add ${others.join(" or ")} to the URL.` : "Check its name, or run your migrations first.";
    throw new SetupError(
      `The database "${target.name}" has no tables in the schema "${namespaceOf(target)}". ${advice}`,
    );
  }
  const aliases = aliasesFor([...new Set(columns.flatMap(([, table, column]) => [String(table), String(column)]))]);
  const text = await introspectPostgresql(target.url, namespaces.flat().map(String), aliases);
  // A negative scale comes out as a huge one, which Prisma itself then refuses.
  return withRealNames(restrictionsStated(text), aliases).replace(/@db\.Decimal\(\d+, \d{4}\)/g, "@db.Decimal");
}

async function introspectPostgresql(
  url: URL,
  namespaces: readonly string[],
  aliases: ReadonlyMap<string, string>,
): Promise<string> {
  // The thread runs the built file, also when this module is run from its source.
  const worker = new Worker(new URL("../../../dist/data/introspection/postgresql-worker.js", import.meta.url), {
    execArgv: [],
    workerData: { url: url.href, namespaces, aliases },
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
