import type { Column } from "../catalog/catalog.js";
import { type FieldType, canBeEnum } from "./drafts.js";

/** The Prisma type and the native type of each MySQL type that Prisma has. `()` stands for the column's sizes. */
const types = new Map<string, readonly [scalar: string, native: string]>([
  ["tinyint", ["Int", "TinyInt"]],
  ["smallint", ["Int", "SmallInt"]],
  ["mediumint", ["Int", "MediumInt"]],
  ["int", ["Int", "Int"]],
  ["bigint", ["BigInt", "BigInt"]],
  ["year", ["Int", "Year"]],
  ["decimal", ["Decimal", "Decimal()"]],
  ["float", ["Float", "Float"]],
  ["double", ["Float", "Double"]],
  ["char", ["String", "Char()"]],
  ["varchar", ["String", "VarChar()"]],
  ["tinytext", ["String", "TinyText"]],
  ["text", ["String", "Text"]],
  ["mediumtext", ["String", "MediumText"]],
  ["longtext", ["String", "LongText"]],
  ["enum", ["String", "VarChar(255)"]],
  ["set", ["String", "VarChar(16383)"]],
  ["uuid", ["String", "Char(36)"]],
  ["inet4", ["String", "VarChar(15)"]],
  ["inet6", ["String", "VarChar(45)"]],
  ["json", ["Json", "Json"]],
  ["date", ["DateTime", "Date"]],
  ["time", ["DateTime", "Time()"]],
  ["datetime", ["DateTime", "DateTime()"]],
  ["timestamp", ["DateTime", "Timestamp()"]],
  ["bit", ["Bytes", "Bit()"]],
  ["binary", ["Bytes", "Binary()"]],
  ["varbinary", ["Bytes", "VarBinary()"]],
  ["tinyblob", ["Bytes", "TinyBlob"]],
  ["blob", ["Bytes", "Blob"]],
  ["mediumblob", ["Bytes", "MediumBlob"]],
  ["longblob", ["Bytes", "LongBlob"]],
]);

export function mysqlFieldType(column: Column): FieldType | undefined {
  const { type, sqlType, autoIncrement } = column;
  // The catalog spells an emoji as "?", so such members are typed as text and left to the database to check.
  const values = column.enum?.values ?? ["?"];
  if (!values.join().includes("?") && canBeEnum(values)) return { scalar: "Enum", enum: column.enum };
  if (sqlType === "bit(1)") return { scalar: "Boolean", native: "Bit(1)" };
  const isFlag =
    sqlType.startsWith("tinyint(1)") && !autoIncrement && /^[01]$/.test(String(column.default?.value ?? 0));
  if (isFlag && !column.holdsOtherNumbers) return { scalar: "Boolean" };
  const [scalar, native] = types.get(type) ?? [];
  if (!scalar || !native) return undefined;
  const sign = type.endsWith("int") && sqlType.includes("unsigned") ? "Unsigned" : "";
  return { scalar, native: sign + native.replace("()", /\([\d,]+\)/.exec(sqlType)?.[0] ?? "(0)") };
}
