// The text of a value in a row image, for any column type. Prisma never sees these values.
// - PostgreSQL: the type's own text.
// - MySQL: hexadecimal digits for binary types, and otherwise the type's own text.
// - SQLite: a letter for the storage class, and then the value. Text that is not plain ASCII is `h` and its bytes.
import type { Provider } from "../../schema/model.js";
import type { Column } from "../catalog/catalog.js";

const mysqlBinaryType = /blob$|binary$|^(bit|vector|geom\w+|(multi)?(point|linestring|polygon))$/;

type Param = (value: unknown) => string;

/** `name` is the quoted column. */
export function selectExact(provider: Provider, { type }: Column, name: string): string {
  if (provider === "postgresql") return `${name}::text`;
  if (provider === "mysql") {
    if (mysqlBinaryType.test(type)) return `HEX(CAST(${name} AS BINARY))`;
    // MySQL prints a FLOAT with six digits, which does not always tell it from its neighbours.
    return `CAST(${type === "float" ? `${name} + 0e0` : name} AS CHAR)`;
  }
  const isPlain = `${name} NOT GLOB '*[^ -~]*' AND instr(CAST(${name} AS BLOB), x'00') = 0`;
  return `CASE typeof(${name}) WHEN 'integer' THEN 'i' || ${name} WHEN 'real' THEN 'r' || quote(${name})
    WHEN 'blob' THEN 'b' || hex(${name}) WHEN 'text' THEN iif(${isPlain}, 't' || ${name}, 'h' || hex(${name})) END`;
}

/** The expression for the value that `text` stands for. */
export function writeExact(provider: Provider, column: Column, text: string | null, param: Param): string {
  if (text === null) return "NULL";
  if (provider === "postgresql") return `${param(text)}::text::${column.sqlType}`;
  if (provider === "mysql") return mysqlBinaryType.test(column.type) ? `UNHEX(${param(text)})` : param(text);
  const rest = text.slice(1);
  switch (text[0]) {
    case "i":
      return param(BigInt(rest));
    case "r":
      // SQLite's own parser can be off in the last digit, and Prisma cannot send an infinity.
      return Number.isFinite(Number(rest))
        ? `CAST(${param(Number(rest))} AS REAL)`
        : `${rest.startsWith("-") ? "-" : ""}9e999`;
    case "t":
      return param(rest);
    default: {
      const bytes = `x'${Buffer.from(rest, "hex").toString("hex")}'`;
      return text[0] === "h" ? `CAST(${bytes} AS TEXT)` : bytes;
    }
  }
}

/** The expression for a value that is compared with its column. */
export function compareExact(provider: Provider, column: Column, text: string, param: Param): string {
  const value = writeExact(provider, column, text, param);
  // MySQL compares a number with a text as floats, and a FLOAT is not equal to its own text.
  const isNumber = provider === "mysql" && /^(bigint|decimal)$/.test(column.type);
  return isNumber ? `CAST(${value} AS DECIMAL(65, ${/,(\d+)\)/.exec(column.sqlType)?.[1] ?? 0}))` : value;
}

/** The exact text of a whole number or of plain ASCII text. */
export function toExact(provider: Provider, value: string | number | bigint): string {
  return provider === "sqlite" ? `${typeof value === "string" ? "t" : "i"}${value}` : String(value);
}

/** The value without its storage class. */
export function toPlainText(provider: Provider, text: string): string {
  if (provider !== "sqlite") return text;
  return text.startsWith("h") ? Buffer.from(text.slice(1), "hex").toString() : text.slice(1);
}
