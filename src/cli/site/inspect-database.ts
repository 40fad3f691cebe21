import type { Catalog } from "../../database/catalog/catalog.js";
import { type DatabaseIdentity, readIdentity } from "../../database/catalog/identity.js";
import { probeBooleans } from "../../database/catalog/mysql-probe.js";
import { readCatalog } from "../../database/catalog/read-catalog.js";
import { probeWrites, probeUntypedKeys } from "../../database/catalog/sqlite-probe.js";
import { withRawConnection } from "../../database/connections/connect.js";
import { addressOf } from "../../database/connections/server-target.js";
import type { Target } from "../../database/connections/target.js";
import type { RawQuery } from "../../database/client/raw-query.js";
import { type Session, readSession } from "../../database/session/session.js";
import type { SchemaFacts } from "../../options/build-schema.js";
import { readSchemaFacts } from "../../api/setup/schema-facts.js";
import { type ChosenSchema, type SchemaPaths, chooseSchema, introspect } from "./choose-schema.js";

/** What is read from a database over a raw connection, before a Prisma client exists for it. */
export interface DatabaseInspection extends ChosenSchema {
  readonly catalog: Catalog;
  readonly session: Session;
  readonly identity: DatabaseIdentity;
  readonly facts: SchemaFacts;
  /** The options, not yet checked. */
  readonly config: unknown;
}

/** For each provider, the checks for facts that the catalog lacks and that only running a statement reveals. */
const probes = { sqlite: [probeWrites, probeUntypedKeys], mysql: [probeBooleans], postgresql: [] };

/** `loadConfig` gets the folder of the schema, if one is used. */
export function inspectDatabase(
  target: Target,
  paths: SchemaPaths,
  loadConfig: (folder?: string) => unknown = () => ({}),
): Promise<DatabaseInspection> {
  return withRawConnection(target, async (query) => {
    const namespaces = await readNamespaces(query, target);
    let catalog = await readCatalog(query, target.provider, namespaces[0]);
    for (const probe of probes[target.provider]) catalog = await probe(query, catalog);
    const given = chooseSchema(target, catalog, paths);
    const config = await loadConfig("source" in given ? given.folder : undefined);
    const chosen =
      "source" in given ? given : { ...given, ...(await introspect(query, target, catalog, namespaces, config)) };
    const session = await readSession(query, catalog, false);
    const { facts, restrictions } = await readSchemaFacts(query, catalog, session, chosen.source, chosen.conventions);
    const address = target.provider === "sqlite" ? undefined : addressOf(target.hosts);
    return {
      ...chosen,
      config,
      omissions: [...(chosen.omissions ?? []), ...restrictions],
      catalog,
      session,
      identity: await readIdentity(query, target.provider, { namespaces, address }),
      facts,
    };
  });
}

/** Splits `?schema=` at commas, unless a schema exists whose name is the whole value. */
async function readNamespaces(query: RawQuery, target: Target): Promise<string[]> {
  if (target.provider !== "postgresql") return [""];
  const { schema } = target;
  const isSingleName =
    !schema.includes(",") || (await query("SELECT 1 AS found FROM pg_namespace WHERE nspname = $1", schema)).length > 0;
  return isSingleName ? [schema] : [...new Set(schema.split(",").map((name) => name.trim()))];
}
