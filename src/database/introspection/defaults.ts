import type { Provider } from "../../schema/model.js";
import type { Column } from "../catalog/catalog.js";
import type { FieldType } from "./drafts.js";
import { enumMemberNames } from "./prisma-naming.js";
import { quoteText } from "./quote-text.js";

/**
 * What goes into `@default(…)`. A constant is stated, so that forms can show it. Anything else is left to the database,
 * `now()` included: Prisma would send the time in UTC, where other clients get that of the database's zone.
 */
export function defaultFor(column: Column, type: FieldType, provider: Provider): string | undefined {
  const hasCounterKey = column.autoIncrement && /^(Big)?Int$/.test(type.scalar) && !type.isList;
  if (hasCounterKey) return "autoincrement()";
  if (!column.default) {
    return column.autoIncrement || (column.generated && provider !== "sqlite") ? "dbgenerated()" : undefined;
  }
  const { sql, value = provider === "sqlite" ? sqliteConstant(column, type) : undefined } = column.default;
  // MySQL's catalog spells an emoji as "?".
  const isExact = value !== undefined && !(provider === "mysql" && value.includes("?"));
  const literals = isExact ? [value].flat().map((text) => literalFor(text, type)) : [undefined];
  if (!literals.includes(undefined)) return type.isList ? `[${literals.join(", ")}]` : literals[0];
  // MySQL cannot return the key that an expression gave a new row, so the writer needs the expression.
  return provider === "mysql" ? `dbgenerated(${quoteText(sql)})` : "dbgenerated()";
}

function sqliteConstant(column: Column, { scalar }: FieldType): string | undefined {
  const sql = column.default?.sql ?? "";
  if (/^'([^']|'')*'$/.test(sql)) return sql.slice(1, -1).replaceAll("''", "'");
  const number = sql.replace(/^true$/i, "1").replace(/^false$/i, "0");
  // Prisma writes a stated default itself, and a column without a type would not turn that text into a number.
  return /^-?\d{1,15}(\.\d+)?$/.test(number) && (scalar !== "String" || column.type !== "") ? number : undefined;
}

const booleans = new Map([
  ...["true", "1", "b'1'"].map((text) => [text, "true"] as const),
  ...["false", "0", "b'0'"].map((text) => [text, "false"] as const),
]);

function literalFor(text: string, type: FieldType): string | undefined {
  // Prisma reads a number as a float.
  const isShort = text.replace(/\.(\d*?)0*$/, "$1").replace(/\D/g, "").length <= 15;
  switch (type.scalar) {
    case "String":
      return type.native === "Uuid" ? undefined : quoteText(text);
    case "Int":
    case "BigInt":
      return isShort && /^-?\d+$/.test(text) ? text : undefined;
    case "Float":
    case "Decimal":
      return isShort && /^-?\d+(\.\d+)?$/.test(text) ? text : undefined;
    case "Boolean":
      return booleans.get(text);
    case "Json":
      return isPlainJson(text) ? quoteText(text) : undefined;
    case "Enum":
      return enumMemberNames(type.enum!.values)[type.enum!.values.indexOf(text)];
    default:
      return undefined;
  }
}

/** Whether Prisma would write this JSON unchanged. */
function isPlainJson(text: string): boolean {
  try {
    return JSON.parse(text) !== null && !/\d{16}/.test(text);
  } catch {
    return false;
  }
}
