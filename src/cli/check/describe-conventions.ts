import { type Catalog, belongsToDjango, describeTable, findColumn, findTable } from "../../database/catalog/catalog.js";
import type { Conventions } from "../../database/conventions/guess.js";
import type { Schema } from "../../schema/schema.js";
import { guessedRelationOf } from "../../schema/foreign-keys.js";

const meanings = {
  createdAt: "is set when a row is created",
  updatedAt: "is set whenever a row is saved",
  uuid: "gets a new UUID",
  epochSeconds: "is a Unix time in seconds",
  epochMilliseconds: "is a Unix time in milliseconds",
  julianDay: "is a Julian day",
  flag: "is yes or no",
  time: "is a time of day",
  json: "is JSON",
  hexUuid: "is a UUID without dashes",
};

/** Lists the guesses that took effect, each with its reason. */
export function describeConventions(
  { aggregates }: Schema,
  catalog: Catalog,
  { columns, reasons }: Conventions,
): string[] {
  const links = [...aggregates.values()].flatMap((node) => node.links);
  return [...aggregates.values()].flatMap(({ model }) => {
    const table = findTable(catalog, model.table, model.namespace);
    if (!table) return [];
    const name = describeTable(catalog, table);
    const lines = model.fields.flatMap((field) => {
      const column = findColumn(catalog, table, field.column);
      const { fill, format } = (column && columns.get(column)) ?? {};
      const why = (column && reasons.get(column)) ?? {};
      const target = guessedRelationOf(model, field)?.target;
      return [
        ...(format && why.format && field.type.shownAs ? [`${meanings[format]}, because ${why.format}`] : []),
        ...(fill && !model.readOnly ? [`${meanings[fill]}, because ${why.fill}`] : []),
        ...(target ? [`refers to ${target.table}, because ${why.reference}`] : []),
      ].map((sentence) => `${name}.${field.column} ${sentence}`);
    });
    const isLinked = model.isGuessedJoin && links.some(({ far }) => far?.model === model);
    return isLinked ? [...lines, `${name} is a join table, because ${reasons.get(table)?.join}`] : lines;
  });
}

export function describeBlanks({ aggregates }: Schema, catalog: Catalog | undefined): string[] {
  return [...aggregates.values()].flatMap(({ model }) => {
    const names = model.fields
      .filter(({ mayBeEmpty, blank, required }) => mayBeEmpty && blank === "" && required === undefined)
      .map(({ name }) => name);
    const table = catalog && findTable(catalog, model.table, model.namespace);
    const reason = table && belongsToDjango(catalog, table) ? "the database is Django's" : "other rows hold empty text";
    return names.length > 0 ? `${model.name}: ${names.join(", ")}, because ${reason}` : [];
  });
}
