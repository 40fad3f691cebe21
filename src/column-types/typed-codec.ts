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
  /** A moment that stands for a day: midnight in UTC. */
  readonly asDay?: boolean;
  readonly asFile?: boolean;
}

/** The spelling of forms and pages. */
export function typedCodecFor(type: ColumnType, style: InputStyle): Codec {
  const plain = codecFor(type);
  switch (type.kind) {
    case "integer":
    case "float":
    case "decimal":
      return localNumbers(plain, style.decimalMark, type.kind === "integer");
    case "datetime":
      if (style.asDay) return days(plain);
      return style.timeZone === "UTC" ? plain : zonedTimes(plain, style.timeZone);
    case "bytes":
      return sized(style.asFile ? fileCodec : plain, { ...type, maxBytes: type.maxBytes ?? maxFileBytes });
    case "text":
      return type.format === "other" ? { ...plain, parse: (text) => plain.parse(text.trim()) } : sized(plain, type);
    case "list":
      return listCodec(typedCodecFor(type.item, style), type.item.kind === "json");
    default:
      return plain;
  }
}

/** The spelling of the graph API, which has no browser to allow for. It keeps NULL, `""` and line ends apart. */
export function exactCodecFor(type: ColumnType): Codec {
  const plain = type.kind === "text" || type.kind === "bytes" ? sized(codecFor(type), type) : codecFor(type);
  return {
    show: (value) => JSON.stringify(value === null ? null : plain.show(value)),
    parse(quoted) {
      const text = JSON.parse(quoted) as string | null;
      return text === null ? parsed(null) : plain.parse(text, text);
    },
  };
}

/** A stored time of day still shows, so that nothing about the value is hidden. */
function days(moments: Codec): Codec {
  const isMidnight = (value: Value): boolean => value instanceof Date && value.getTime() % 86_400_000 === 0;
  return { ...moments, show: (value) => (isMidnight(value) ? dateCodec : moments).show(value) };
}

/** MySQL measures some columns in bytes, and can be set to cut or pad a value without a word. */
function sized(codec: Codec, { minBytes = 0, maxBytes = Infinity }: { minBytes?: number; maxBytes?: number }): Codec {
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
