import { itemTypeOf } from "../../column-types/column-type.js";
import { type Catalog, describeTable } from "../../database/catalog/catalog.js";
import { readColumnFacts, tableFor } from "../../database/session/column-facts.js";
import type { RawQuery } from "../../database/client/raw-query.js";
import type { Session } from "../../database/session/session.js";
import type { SchemaFacts } from "../../options/build-schema.js";
import type { SchemaSource } from "../../schema/build/source.js";
import { storeModels } from "../../state/models.js";
import type { Schema } from "../../schema/schema.js";
import { findDeleteFacts, findInterference } from "../../database/session/table-facts.js";
import type { Conventions } from "../../database/conventions/guess.js";
import { findAssumedKey } from "../../database/introspection/models.js";

/**
 * Reads the facts about the database that a Prisma schema lacks, with a message for each table that they restrict.
 * `conventions` is present when the schema was introspected.
 */
export async function readSchemaFacts(
  query: RawQuery,
  catalog: Catalog,
  session: Session,
  source: SchemaSource,
  conventions?: Conventions,
): Promise<{ facts: SchemaFacts; restrictions: string[] }> {
  const restrictions: string[] = [];
  const restrictModels = (issue: "unreadable" | "unwritable", effect: string): string[] =>
    source.datamodel.models.flatMap((model) => {
      const table = tableFor(catalog, model);
      // Restrict only SQLite tables, whose limits are permanent. On a server, a privilege can be granted while Regraft
      // runs.
      if (!table?.[issue] || catalog.provider !== "sqlite") return [];
      restrictions.push(`The table “${describeTable(catalog, table)}” is ${effect}, because ${table[issue]}.`);
      return model.name;
    });
  const facts: SchemaFacts = {
    hidden: [...storeModels, ...restrictModels("unreadable", "left out")],
    readOnly: restrictModels("unwritable", "read-only"),
    introspected: conventions !== undefined,
    columnOf: await readColumnFacts(query, catalog, session, source, conventions?.columns),
    joinOf(model) {
      const table = tableFor(catalog, model);
      const joining = table && conventions?.joinTables.get(table);
      return joining && { isKeyless: findAssumedKey(catalog, table, joining).length > 0 };
    },
    deleteFactsOf: (relation) => findDeleteFacts(catalog, relation),
    interferenceOf(model) {
      const table = tableFor(catalog, model);
      return table && findInterference(catalog, table);
    },
  };
  return { facts, restrictions };
}

/**
 * Warns when database sessions are not in UTC. Regraft corrects the times that it reads and writes, but cannot correct
 * those in the developer's own queries.
 */
export function zoneNotes({ provider, aggregates }: Schema, isMounted: boolean): string[] {
  const models = [...aggregates.values()].map(({ model }) => model);
  const isShifted = models.some(({ fields }) => fields.some(({ type }) => itemTypeOf(type).isShifted));
  const hasOwnQueries = isMounted || models.some(({ hooks, rules }) => rules || hooks.beforeSave || hooks.afterSave);
  if (!isShifted || !hasOwnQueries) return [];
  const [type, setting] =
    provider === "mysql"
      ? ["TIMESTAMP", isMounted ? 'give its adapter timezone: "+00:00"' : "add ?timezone=%2B00:00 to the URL"]
      : ["timestamptz", 'give its adapter options: "-c TimeZone=UTC"'];
  return [
    `The database's sessions are not in UTC, so Prisma reads and writes ${type} columns hours off. Regraft corrects that ` +
      `in what it shows and saves, but not in queries of your own, such as a hook's. To put those right too, ${setting}; ` +
      "defaults and triggers then see UTC.",
  ];
}
