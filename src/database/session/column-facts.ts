import type { SchemaFacts } from "../../options/build-schema.js";
import type { SchemaSource, SourceModel } from "../../schema/build/source.js";
import { sqlite } from "../dialects/sqlite.js";
import { sqliteScalarType } from "../catalog/sqlite-types.js";
import type { RawQuery } from "../client/raw-query.js";
import { type Session, isZoned } from "./session.js";
import {
  type Catalog,
  type Column,
  type Table,
  findColumn,
  findTable,
  hasDefault,
  belongsToDjango,
} from "../catalog/catalog.js";
import { postgresqlFieldType } from "../introspection/postgresql-types.js";
import { findFillers } from "./table-facts.js";
import { Sampler, canSample } from "../catalog/samples.js";
import { findBlankColumns } from "./empty-texts.js";
import { findStorageClasses } from "./storage-classes.js";
import type { StorageClass } from "../../schema/model.js";
import type { ColumnConvention } from "../../schema/conventions.js";

/** A sample of how Prisma 5 and 6 write a date in SQLite: as Unix time in milliseconds. */
const legacyDateSample = "1000000000000";

export function tableFor(catalog: Catalog, { name, dbName, schema }: SourceModel): Table | undefined {
  return findTable(catalog, dbName ?? name, schema);
}

/**
 * Reads the facts about columns that a Prisma schema cannot state. For SQLite these include sizes and value formats.
 * `conventions` is present when the schema was introspected, and only then are rows searched for other evidence.
 */
export async function readColumnFacts(
  query: RawQuery,
  catalog: Catalog,
  session: Session,
  source: SchemaSource,
  conventions: ReadonlyMap<Column, ColumnConvention> | undefined,
): Promise<SchemaFacts["columnOf"]> {
  const sampler = conventions ? new Sampler(query, catalog) : undefined;
  const [blanks, classes] = [new Set<Column>(), new Map<Column, StorageClass>()];
  for (const table of source.datamodel.models.flatMap((model) => tableFor(catalog, model) ?? []).filter(canSample)) {
    for (const column of await findBlankColumns(catalog, table, sampler)) blanks.add(column);
    for (const pair of sampler && catalog.provider === "sqlite" ? await findStorageClasses(table, sampler) : []) {
      classes.set(...pair);
    }
  }
  const samples = source.provider === "sqlite" ? await readSamples(query, catalog, source) : undefined;
  return (model, name) => {
    const table = tableFor(catalog, model);
    const column = findColumn(catalog, table, name);
    if (!table || !column) return undefined;
    const { generated, type, sqlType, characterSet = "" } = column;
    const common = {
      generated,
      nullable: column.nullable,
      mayBeEmpty: blanks.has(column),
      convention: conventions?.get(column),
      storageClass: classes.get(column),
      defaultSql: generated ? undefined : column.default?.sql,
      unreadable: !!column.unreadable,
      hasDefault: hasDefault(column),
      smallIntegers: session.smallIntegers,
    };
    if (samples) {
      return {
        ...common,
        declaredType: type,
        meaning: sqliteScalarType(type),
        sample: samples.get(column),
        isPython: belongsToDjango(catalog, table),
      };
    }
    return {
      ...common,
      ...findFillers(catalog, table, column),
      sqlType,
      isUnknownType: catalog.provider === "postgresql" && !postgresqlFieldType(column),
      unstorable: session.unstorable.get(characterSet),
      sessionZone: isZoned(column, catalog.provider) ? session.zone : undefined,
      garbled: session.garblesDates,
    };
  };
}

async function readSamples(
  query: RawQuery,
  catalog: Catalog,
  source: SchemaSource,
): Promise<Map<Column, string | undefined>> {
  const samples = new Map<Column, string | undefined>();
  const dates: Column[] = [];
  for (const model of source.datamodel.models) {
    const table = tableFor(catalog, model);
    for (const field of table && !table.unreadable ? model.fields : []) {
      const column = findColumn(catalog, table, field.dbName ?? field.name);
      if (!column || column.unreadable || field.kind === "object") continue;
      const meaning = field.type === "String" ? sqliteScalarType(column.type) : field.type;
      if (meaning === "DateTime" || meaning === "Boolean") samples.set(column, await readSample(query, table!, column));
      if (field.type === "DateTime") dates.push(column);
    }
  }
  // For a date column without values, assume the format of the other date columns, since the same program writes it.
  const usual = dates
    .map((column) => samples.get(column))
    .find((sample) => sample && !/^[\d-]{4}-[\d-]{5}$/.test(sample));
  for (const column of dates) {
    samples.set(column, samples.get(column) ?? usual ?? (source.legacy ? legacyDateSample : undefined));
  }
  return samples;
}

/** Samples a value of the commonest length among the first rows, so that an odd value does not decide the format. */
async function readSample(query: RawQuery, table: Table, column: Column): Promise<string | undefined> {
  const [row] = await query<{ sample: string }>(
    `SELECT min(value) AS sample
     FROM (SELECT CAST(${sqlite.quote(column.name)} AS TEXT) COLLATE BINARY AS value FROM ${sqlite.quote(table.name)} LIMIT 1000)
     WHERE value <> '' GROUP BY length(value) ORDER BY count(*) DESC, length(value) DESC LIMIT 1`,
  );
  return row && String(row.sample);
}
