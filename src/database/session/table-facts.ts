import type { ColumnFacts } from "../../schema/build/fields.js";
import type { Interference } from "../../schema/model.js";
import type { Catalog, Column, Table, WriteEvent } from "../catalog/catalog.js";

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
