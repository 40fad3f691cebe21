import type { ColumnFacts } from "../../schema/build/fields.js";
import type { Interference, Relation } from "../../schema/model.js";
import {
  type Catalog,
  type Column,
  effectOfAction,
  findColumn,
  findTable,
  foreignKeysFrom,
  type Table,
  type WriteEvent,
} from "../catalog/catalog.js";

export function findInterference({ provider, tables }: Catalog, table: Table): Interference {
  const rulesOn = (event: WriteEvent): string[] =>
    (table.rules ?? []).filter((rule) => rule.instead && rule.event === event).map(({ name }) => name);
  // A MySQL trigger can stop a statement only with an error.
  const triggersOn = (event: WriteEvent): string[] =>
    table.triggers
      .filter(({ timing, events }) => provider !== "mysql" && timing !== "AFTER" && events.includes(event))
      .map(({ name }) => name);
  const on = (event: WriteEvent): string[] => [...triggersOn(event), ...rulesOn(event)];
  const hasChildren = (): boolean =>
    tables.some(({ inherits }) =>
      inherits?.some(({ namespace, name }) => name === table.name && namespace === table.namespace),
    );
  return {
    cancelling: { insert: on("INSERT"), update: on("UPDATE"), delete: on("DELETE") },
    routesInserts: rulesOn("INSERT").length > 0 || (triggersOn("INSERT").length > 0 && hasChildren()),
    hidesRows: table.rowSecurity === "enforced",
  };
}

/** How the database fills a column besides by its default. */
export function findFillers(
  { provider }: Catalog,
  table: Table,
  { name, sequence }: Column,
): Pick<ColumnFacts, "setOnInsert" | "setOnUpdate" | "sequence"> {
  // MySQL cannot say which key a trigger gave to a new row.
  const isUsable = provider === "postgresql" || (provider === "mysql" && !table.primaryKey.includes(name));
  const isSetOn = (event: WriteEvent): boolean =>
    isUsable &&
    table.triggers.some(
      ({ timing, events, sets }) => timing === "BEFORE" && events.includes(event) && sets.includes(name),
    );
  const indexes = table.indexes.filter(({ unique, columns }) => unique && columns.length === 1 && columns[0] === name);
  return {
    setOnInsert: isSetOn("INSERT"),
    setOnUpdate: isSetOn("UPDATE"),
    sequence: sequence === undefined ? undefined : { name: sequence, indexes: indexes.map((index) => index.name) },
  };
}

export function findDeleteFacts(
  catalog: Catalog,
  { model, target, fields, references }: Relation,
): Pick<Relation, "deleteEffect" | "isInexact"> {
  const [table, parent] = [model, target].map((each) => findTable(catalog, each.table, each.namespace));
  if (!table || !parent) return {};
  const columns = fields.flatMap(({ column }) => findColumn(catalog, table, column) ?? []);
  const key = foreignKeysFrom(catalog, table).find(
    (each) =>
      findTable(catalog, each.target.name, each.target.namespace) === parent &&
      each.columns.length === columns.length &&
      each.columns.every((name) => columns.includes(findColumn(catalog, table, name)!)),
  );
  if (!key) return { deleteEffect: "dangle" };
  const deleteEffect = effectOfAction(key.onDelete, columns);
  // A foreign key compares by its parent's collation, and does not reach the tables that inherit from its own.
  const collationOf = (column: Column | undefined): string => column?.collation?.toUpperCase() ?? "BINARY";
  const comparesOtherwise = references.some(
    ({ column }, at) => collationOf(findColumn(catalog, parent, column)) !== collationOf(columns[at]),
  );
  const hasHeirs = catalog.tables.some(({ inherits }) =>
    inherits?.some(({ name, namespace }) => findTable(catalog, name, namespace) === table),
  );
  return { deleteEffect, isInexact: comparesOtherwise || (hasHeirs && deleteEffect !== "block") };
}
