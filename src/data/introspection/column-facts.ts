import type { SchemaFacts } from "../../schema/build-schema.js";
import type { SchemaSource } from "../../schema/source.js";
import { sqlite } from "../dialects/sqlite.js";
import type { Catalog, RawQuery, StoredColumn } from "./catalog.js";
import { prismaTypeOf } from "./sqlite-columns.js";

/** How Prisma 5 and 6 write a date in SQLite. */
const milliseconds = "1000000000000";

/** What the columns are, beyond what a Prisma schema can state. SQLite's also have sizes, and their values spellings. */
export async function columnFactsOf(
  query: RawQuery,
  catalog: Catalog,
  source: SchemaSource,
): Promise<SchemaFacts["columnOf"]> {
  const samples = new Map<StoredColumn, string | undefined>();
  const dates: StoredColumn[] = [];
  for (const model of source.provider === "sqlite" ? source.datamodel.models : []) {
    for (const field of model.fields) {
      const column = catalog.column(model.dbName ?? model.name, undefined, field.dbName ?? field.name);
      if (!column || field.kind === "object") continue;
      const meaning = field.type === "String" ? prismaTypeOf({ declaredType: column.type }) : field.type;
      if (meaning === "DateTime" || meaning === "Boolean") samples.set(column, await sampleOf(query, column));
      if (field.type === "DateTime") dates.push(column);
    }
  }
  // A column without dates yet will get them from the program that wrote the others.
  const usual = dates
    .map((column) => samples.get(column))
    .find((sample) => sample && !/^[\d-]{4}-[\d-]{5}$/.test(sample));
  for (const column of dates) {
    samples.set(column, samples.get(column) ?? usual ?? (source.legacy ? milliseconds : undefined));
  }

  return (model, name) => {
    const column = catalog.column(model.dbName ?? model.name, model.schema, name);
    if (!column || source.provider !== "sqlite") {
      return column && { generated: column.generated, hasDefault: column.hasDefault, sqlType: column.sqlType };
    }
    const { generated, hasDefault, type: declaredType } = column;
    return {
      generated,
      hasDefault,
      declaredType,
      meaning: prismaTypeOf({ declaredType }),
      sample: samples.get(column),
    };
  };
}

/** A value of the commonest length among the first rows, so that a stray one does not set the spelling. */
async function sampleOf(query: RawQuery, { table, name }: StoredColumn): Promise<string | undefined> {
  const [row] = await query(
    `SELECT min(value) FROM (SELECT CAST(${sqlite.quote(name)} AS TEXT) AS value FROM ${sqlite.quote(table)} LIMIT 1000)
     WHERE value <> '' GROUP BY length(value) ORDER BY count(*) DESC, length(value) DESC LIMIT 1`,
  );
  return row && String(row[0]);
}
