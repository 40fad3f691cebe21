// Formats in which applications keep a time, a flag, a UUID or JSON in a plain number or text column. Pages show such a value
// as what it means. Everything else, the history and exports included, has it as it is stored.
import { type Codec, type Parsed, parsed, problem } from "./codec.js";
import type { ColumnType } from "./column-type.js";
import { booleanType } from "./kinds/boolean.js";
import { dateTimeType } from "./kinds/datetime.js";
import { jsonType } from "./kinds/json.js";
import { timeType } from "./kinds/time.js";
import { fromJulianDay, toJulianDay } from "./stored-text.js";
import type { Value } from "./value.js";
import { textType } from "./kinds/text.js";

export const formats = ["epochSeconds", "epochMilliseconds", "julianDay", "flag", "time", "json", "hexUuid"] as const;
export type Format = (typeof formats)[number];

interface Conversion {
  readonly shown: ColumnType;
  /** What a stored text means, or undefined if it is not in the format. */
  read(text: string): Value | undefined;
  /** The text to store. `typed` is what the user typed, and `sample` a value that the column holds. */
  write(value: Value, typed: string, sample: string): string;
  /** Rewrites typed text that `shown` would not take. */
  normalize?(typed: string): string;
}

/** Only a date with a year of four digits fits a control. */
function toDate(time: number): Date | undefined {
  return /^\d{4}-/.test(new Date(time).toJSON() ?? "") ? new Date(time) : undefined;
}

function epoch(unit: number): Conversion {
  return {
    shown: dateTimeType({ fractionDigits: unit === 1 ? 3 : 0 }),
    read: (text) => (/^-?\d+$/.test(text) ? toDate(Number(text) * unit) : undefined),
    write: (value) => String(Math.floor((value as Date).getTime() / unit)),
  };
}

function readWith({ codec }: ColumnType): Conversion["read"] {
  return (text) => {
    const result = codec.parse(text);
    return result.kind === "value" ? result.value : undefined;
  };
}

const timeOfDay = timeType({ fractionDigits: 3 });

const conversions: Readonly<Record<Format, Conversion>> = {
  epochSeconds: epoch(1000),
  epochMilliseconds: epoch(1),
  julianDay: { shown: dateTimeType(), read: fromJulianDay, write: (value) => toJulianDay(value as Date) },
  flag: {
    shown: booleanType,
    read: (text) => (/^[01]$/.test(text) ? text === "1" : undefined),
    write: (value) => (value ? "1" : "0"),
  },
  time: {
    shown: timeOfDay,
    read: readWith(timeOfDay),
    write(value, _typed, sample) {
      const text = (value as Date).toISOString().slice(11, 23);
      const needed = text.replace(/(:00)?\.000$/, "").length;
      return text.padEnd(15, "0").slice(0, Math.max(needed, Math.min(15, sample.length || 8)));
    },
  },
  hexUuid: {
    shown: textType({ format: "uuid" }),
    read: (text) => text,
    write: (value) => (value as string).replaceAll("-", ""),
    normalize: (typed) => typed.trim().replace(/^(\w{8})(\w{4})(\w{4})(\w{4})(\w{12})$/, "$1-$2-$3-$4-$5"),
  },
  // The text is shown and stored as it is, with its layout.
  json: { shown: jsonType, read: (text) => text, write: (_value, typed) => typed.replace(/\r\n?/g, "\n") },
};

export function fitsFormat(type: ColumnType, format: Format): boolean {
  if (format === "time" || format === "json" || format === "hexUuid") return type.isSearchable;
  return type.notation === "number" && !(format === "julianDay" && type.isInteger);
}

/** An instant as a column of this format stores it. */
export function toStoredTime(stored: ColumnType, format: Format, date: Date): Value {
  const result = stored.codec.parse(conversions[format].write(date, "", ""));
  return result.kind === "value" ? result.value : null;
}

/** The type that pages use for a column of this format. */
export function formattedType(stored: ColumnType, format: Format, sample = ""): ColumnType {
  const conversion = conversions[format];
  const { shown } = conversion;
  const isNumber = stored.notation === "number";
  return {
    ...stored,
    shownAs: shown,
    control: shown.control,
    cellStyle: shown.cellStyle,
    filter: isNumber ? shown.filter : stored.filter,
    createFormCodec(style): Codec {
      const [outer, inner] = [shown.createFormCodec(style), stored.createFormCodec(style)];
      const show = (value: Value): string => {
        const meaning = value === null ? undefined : conversion.read(stored.codec.show(value));
        return meaning === undefined ? inner.show(value) : outer.show(meaning);
      };
      // Forms and links that hold the stored number keep working.
      const parseStored = (text: string): Parsed => (isNumber ? inner.parse(text) : problem("notChoice"));
      return {
        show,
        asPosted: (text) => outer.asPosted?.(text) ?? text,
        parse(text, previous) {
          const result = outer.parse(conversion.normalize?.(text) ?? text, previous);
          if (result.kind === "value") {
            return stored.limitedCodec.parse(conversion.write(result.value, text, sample), previous);
          }
          const asStored = parseStored(text);
          return asStored.kind === "value" ? asStored : result;
        },
        upgrade(text) {
          const result = isNumber ? inner.parse(text) : parsed(text);
          return result.kind === "value" ? show(result.value) : text;
        },
      };
    },
  };
}
