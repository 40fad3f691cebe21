import type { Table } from "../catalog/catalog.js";
import { type Naming, sameItems } from "./drafts.js";
import { Identifiers } from "./identifiers.js";

/**
 * Names SQLite's models, fields and relations. The names differ from those of `prisma db pull` where a name is no valid
 * identifier, or two tables have several relations.
 */
export function sqliteNaming(tables: readonly Table[], taken: readonly string[]): Naming {
  const scope = new Identifiers("Table");
  for (const name of taken) scope.for(name);
  const named = tables.filter(({ kind, columns }) => kind !== "virtual" && columns.length > 0);
  const names = new Map(named.map((table) => [table, scope.for(table.name)]));
  return {
    scope,
    modelNames: (table) => ({ name: names.get(table)!, shortName: names.get(table)! }),
    fieldNames(columns) {
      const scope = new Identifiers("Column");
      return { names: columns.map(({ name }) => scope.for(name)), scope };
    },
    relationNames({ from, to, fields }, all) {
      const isAmbiguous = all.filter((other) => sameItems([other.from, other.to], [from, to])).length > 1;
      const suffix = isAmbiguous ? `_${fields.map(({ name }) => name).join("_")}` : "";
      return [to.name + suffix, (from === to ? "other_" : "") + from.name + suffix];
    },
  };
}
