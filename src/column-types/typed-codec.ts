import { codecFor } from "./codec-for.js";
import { type Codec, parsed, problem } from "./codec.js";
import { dateCodec } from "./dates.js";
import { fileCodec, maxFileBytes } from "./files.js";
import { listCodec } from "./lists.js";
import { type DecimalMark, localNumbers } from "./local-numbers.js";
import type { ColumnType, Value } from "./value.js";
import { zonedTimes } from "./zoned-times.js";

/** How the people who use a form write a field's values. */
export interface InputStyle {
  readonly decimalMark: DecimalMark;
  readonly timeZone: string;
  /** Show a datetime as a date alone, stored as midnight UTC. */
  readonly asDay?: boolean;
  readonly asFile?: boolean;
}

/** The codec for forms and pages, which follows the user's decimal mark and time zone. */
export function typedCodecFor(type: ColumnType, style: InputStyle): Codec {
  const plain = codecFor(type);
  switch (type.kind) {
    case "integer":
    case "float":
    case "decimal":
      return localNumbers(plain, style.decimalMark, type.kind === "integer");
    case "datetime":
      if (style.asDay) return showAsDay(plain);
      return style.timeZone === "UTC" ? plain : zonedTimes(plain, style.timeZone);
    case "bytes":
      return limitSize(style.asFile ? fileCodec : plain, { ...type, maxBytes: type.maxBytes ?? maxFileBytes });
    case "text":
      return type.format === "other" ? { ...plain, parse: (text) => plain.parse(text.trim()) } : limitSize(plain, type);
    case "list":
      return listCodec(typedCodecFor(type.item, style), type.item.kind === "json");
    default:
      return plain;
  }
}

/** The codec for the graph API. No browser is involved, so it keeps NULL, `""` and the kinds of line end distinct. */
export function exactCodecFor(type: ColumnType): Codec {
  const plain = type.kind === "text" || type.kind === "bytes" ? limitSize(codecFor(type), type) : codecFor(type);
  return {
    show: (value) => JSON.stringify(value === null ? null : plain.show(value)),
    parse(quoted) {
      const text = JSON.parse(quoted) as string | null;
      return text === null ? parsed(null) : plain.parse(text, text);
    },
  };
}

/** Shows a datetime at midnight as a date alone. Any other time of day is still shown, so nothing is hidden. */
function showAsDay(dateTimes: Codec): Codec {
  const isMidnight = (value: Value): boolean => value instanceof Date && value.getTime() % 86_400_000 === 0;
  return { ...dateTimes, show: (value) => (isMidnight(value) ? dateCodec : dateTimes).show(value) };
}

/** Checks a value's size. MySQL limits some columns in bytes, and can be set to truncate or pad silently. */
function limitSize(
  codec: Codec,
  { minBytes = 0, maxBytes = Infinity }: { minBytes?: number; maxBytes?: number },
): Codec {
  return {
    ...codec,
    parse(text, previous) {
      const result = codec.parse(text, previous);
      if (result.kind === "problem") return result;
      const size = Buffer.byteLength(result.value as string | Uint8Array);
      if (size >= minBytes && size <= maxBytes) return result;
      const code = minBytes > 0 ? "wrongSize" : typeof result.value === "string" ? "tooManyBytes" : "tooLarge";
      return problem(code, { count: maxBytes });
    },
  };
}
