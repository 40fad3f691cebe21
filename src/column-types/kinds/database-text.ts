import type { ColumnType } from "../column-type.js";
import { textType } from "./text.js";

/** Whether PostgreSQL has no order for a built-in type. */
export function lacksOrder(sqlType: string): boolean {
  return /^(json|xml|point|line|lseg|box|path|polygon|circle)(\[\])?$/.test(sqlType);
}

/**
 * Any type that Prisma lacks, such as `interval` or an extension's. A value is the text that the database prints for
 * it, and only the database can tell whether a text is valid.
 */
export function databaseTextType(sqlType: string): ColumnType {
  return {
    ...textType({ format: "other" }),
    name: "database text",
    sqlType,
    createPlaceholder: () => "",
    guessSpareValues: () => [],
    fromPrisma: (value) =>
      Array.isArray(value) ? `{${value.map((item) => String(item ?? "NULL")).join()}}` : String(value),
    isSortable: false,
    fitsColumn: () => true,
    applyFacts: () => undefined,
  };
}
