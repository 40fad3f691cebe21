import { type Catalog, type Column, type Table, belongsToDjango } from "../catalog/catalog.js";
import type { Sampler } from "../catalog/samples.js";
import { sqliteScalarType } from "../catalog/sqlite-types.js";

/** The types that have an empty text among their values. */
const textTypes = /char$|text$|^(set|hstore|ltree|tsvector)$/;

/** The types of Django's text fields. It keeps UUIDs and IP addresses in `char` columns, and cannot read those empty. */
const djangoTextTypes = /^(varchar|(long|ci)?text|hstore)/i;

/**
 * Finds the NOT NULL columns in which the table's application stores `''` for a blank. Without a `sampler`, no rows are
 * read.
 */
export async function findBlankColumns(catalog: Catalog, table: Table, sampler?: Sampler): Promise<Column[]> {
  const candidates = table.columns.filter(
    ({ type, nullable, unreadable, generated, default: fallback }) =>
      !nullable &&
      !unreadable &&
      !generated &&
      fallback?.sql !== "''" &&
      fallback?.value !== "" &&
      (catalog.provider === "sqlite" ? sqliteScalarType(type) === "String" : textTypes.test(type)),
  );
  // A part of a unique constraint identifies something, so only the rows themselves can show that it may be blank.
  const isUniquePart = ({ name }: Column): boolean =>
    table.indexes.some(({ unique, columns }) => unique && columns.includes(name));
  const assumed = belongsToDjango(catalog, table)
    ? candidates.filter((column) => djangoTextTypes.test(column.type) && !isUniquePart(column))
    : [];
  const seen = await sampler?.findEmptyTexts(
    table,
    candidates.filter((column) => !assumed.includes(column)),
  );
  return [...assumed, ...(seen ?? [])];
}
