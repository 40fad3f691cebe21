import { Decimal, isObjectEnumValue } from "@prisma/client/runtime/client";
import type { Field } from "../../schema/model.js";
import { codecFor } from "../../column-types/codec-for.js";
import { type Parsed, parsed, problem } from "../../column-types/codec.js";
import { hasOffset } from "../../column-types/zoned-times.js";
import type { ColumnType, Value } from "../../column-types/value.js";

/** Reads a value that a program gave: as Prisma's client takes it, or as it comes back from `JSON.stringify`. */
export function fromPlain({ type, optional }: Field, given: unknown): Parsed {
  // Compare Prisma's null markers by name, because the caller may use another copy of Prisma than ours.
  const nullMarker = isObjectEnumValue(given) ? given.toString() : undefined;
  if (nullMarker === "Prisma.JsonNull" || (given === null && type.kind === "json" && !optional)) {
    return parsed({ json: null });
  }
  if (given === null || nullMarker === "Prisma.DbNull") return parsed(type.kind === "list" ? [] : null);
  return parseValue(type, given);
}

function parseValue(type: ColumnType, given: unknown): Parsed {
  if (type.kind === "bytes" && given instanceof Uint8Array) return parsed(given);
  if (type.kind === "bytes" && given instanceof ArrayBuffer) return parsed(new Uint8Array(given));
  if (type.kind === "bytes" && typeof given === "object" && given !== null) {
    // JSON turns a Buffer into { data: [1, 2] }, and a Uint8Array into { 0: 1, 1: 2 }.
    const bytes: unknown[] = Object.values(("data" in given ? given.data : given) ?? {});
    if (bytes.length > 0 && bytes.every((byte) => typeof byte === "number" && (byte & 0xff) === byte)) {
      return parsed(Uint8Array.from(bytes as number[]));
    }
  }
  if (type.kind === "list" && Array.isArray(given)) {
    const items: Value[] = [];
    for (const item of given.map((each) => parseValue(type.item, each))) {
      if (item.kind === "problem") return item;
      items.push(item.value);
    }
    return parsed(items);
  }
  const text = toText(type, given);
  return text === undefined ? problem("wrongType", { type: type.kind }) : codecFor(type).parse(text, text);
}

function toText(type: ColumnType, given: unknown): string | undefined {
  switch (type.kind) {
    case "text":
    case "enum":
      return typeof given === "string" ? given : undefined;
    case "boolean":
      return typeof given === "boolean" ? String(given) : undefined;
    case "integer":
    case "float":
    case "decimal":
      if (Decimal.isDecimal(given) || (type.kind === "decimal" && typeof given === "number")) {
        return new Decimal(given).toFixed();
      }
      // A number beyond the safe integers has already lost its last digits, so refuse it.
      if (type.kind === "integer" && typeof given === "number" && Math.abs(given) > Number.MAX_SAFE_INTEGER) {
        return undefined;
      }
      return typeof given === "string" || typeof given === "number" || typeof given === "bigint"
        ? String(given)
        : undefined;
    case "date":
    case "time":
    case "datetime": {
      const date =
        typeof given === "string" && given.includes("T") && hasOffset(given)
          ? codecFor(dateTimeType).parse(given)
          : undefined;
      const value = date?.kind === "value" ? date.value : given;
      return value instanceof Date ? codecFor(type).show(value) : typeof value === "string" ? value : undefined;
    }
    case "json":
      return tryStringify(given);
    default:
      return undefined;
  }
}

const dateTimeType: ColumnType = { kind: "datetime", fractionDigits: 3 };

function tryStringify(given: unknown): string | undefined {
  try {
    return JSON.stringify(given);
  } catch {
    return undefined;
  }
}
