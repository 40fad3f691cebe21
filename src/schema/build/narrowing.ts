import type { ColumnType } from "../../column-types/value.js";

const integerBits: Readonly<Record<string, bigint>> = {
  tinyint: 8n,
  smallint: 16n,
  mediumint: 24n,
  int: 32n,
  integer: 32n,
};

/**
 * Narrows a type to what the PostgreSQL or MySQL column can really hold, because the database would silently round
 * anything more. Returns the same object if the column can hold the whole type.
 */
export function narrowType(type: ColumnType, sqlType: string): ColumnType {
  const [, name = "", first, second] = /^([a-z]+)[a-z ]*(?:\((\d+)(?:,(\d+))?\))?/.exec(sqlType) ?? [];
  const [size, scale] = [first, second].map((text) => (text === undefined ? undefined : Number(text)));
  switch (type.kind) {
    case "text":
      return /char/.test(name) && !type.format && size !== undefined && size < (type.maxLength ?? Infinity)
        ? { ...type, maxLength: size }
        : type;
    case "integer": {
      const bits = integerBits[name];
      if (bits === undefined) return type;
      const unsigned = sqlType.includes("unsigned");
      return limitRange(type, unsigned ? 0n : -(2n ** (bits - 1n)), 2n ** (unsigned ? bits : bits - 1n) - 1n);
    }
    case "float": {
      const single = name === "real" || name === "float";
      return (single && !type.single) || scale !== undefined ? { ...type, single, scale } : type;
    }
    case "decimal": {
      if (size === undefined) return type;
      const [places, wholeDigits] = [scale ?? 0, (type.precision ?? Infinity) - (type.scale ?? 0)];
      return places < (type.scale ?? Infinity) || size - places < wholeDigits
        ? { ...type, precision: size, scale: places }
        : type;
    }
    case "time":
    case "datetime": {
      if (name === "date" && type.kind === "datetime") return { kind: "date" };
      // Without a precision, PostgreSQL (whose type names include "time zone") keeps microseconds, and MySQL seconds.
      const digits = size ?? (sqlType.includes("zone") ? 6 : 0);
      return /time/.test(name) && digits < type.fractionDigits
        ? { ...type, fractionDigits: digits, finer: false }
        : type;
    }
    default:
      return type;
  }
}

export function limitRange(type: ColumnType, min: bigint, max: bigint): ColumnType {
  if (type.kind !== "integer" || (min <= type.min && max >= type.max)) return type;
  return { ...type, min: min > type.min ? min : type.min, max: max < type.max ? max : type.max };
}
