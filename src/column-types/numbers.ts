// What the three kinds of number have in common.
import { type Codec, parseValid, parsed } from "./codec.js";
import { type ColumnType, parseGiven } from "./column-type.js";
import { localNumbers } from "./local-numbers.js";
import type { Value } from "./value.js";

type NumberBasics = Pick<ColumnType, "name" | "codec" | "fitsColumn" | "fromPlain"> & Partial<ColumnType>;

/** `databaseTypes` matches the PostgreSQL and MySQL types that hold this kind of number. */
export function numberBasics(name: string, codec: Codec, databaseTypes: RegExp): NumberBasics {
  return {
    name,
    codec,
    createFormCodec: ({ decimalMark }) => localNumbers(codec, decimalMark, false),
    notation: "number",
    toJsonText: (value) => (isExactInJson(value) ? codec.show(value) : undefined),
    control: "decimal",
    filter: "range",
    cellStyle: "number",
    format: (text, formatter) => formatter.number(text),
    fromPlain(given, runtime) {
      if (runtime.isDecimal(given)) return parseGiven(name, codec, given.toFixed());
      return parseGiven(name, codec, typeof given === "number" || typeof given === "bigint" ? String(given) : given);
    },
    guessSpareValues: (taken) =>
      parseValid(
        codec,
        taken
          .slice(0, 30)
          .flatMap((value) => [1, -1, 0.5, 0.01, -0.01].map((step) => (Number(codec.show(value)) + step).toFixed(2))),
      ),
    fitsColumn: (type, provider) =>
      provider === "sqlite" ? !["String", "Bytes", "DateTime"].includes(type) : databaseTypes.test(type),
  };
}

/**
 * Lets a SQLite number column take text where it holds text already: in the row that is edited, or in most of its rows.
 */
export function acceptText(type: ColumnType, isMostlyText: boolean): ColumnType {
  const isText = (text = ""): boolean => /[^\d\s.,e+-]/i.test(text) && !/^-?Infinity$/.test(text);
  return {
    ...type,
    ...(isMostlyText && { control: "text", cellStyle: "text" }),
    createFormCodec(style) {
      const codec = type.createFormCodec(style);
      return {
        ...codec,
        parse(text, previous) {
          const result = codec.parse(text, previous);
          const isAllowed = isText(text) && !text.includes("\0") && (isMostlyText || isText(previous));
          return result.kind === "problem" && isAllowed ? parsed(text) : result;
        },
      };
    },
  };
}

/** A Decimal is exported as a string, and so is an integer that a JSON parser would round. */
function isExactInJson(value: Value): boolean {
  return typeof value === "bigint" ? Number.isSafeInteger(Number(value)) : Number.isFinite(value);
}

/** Whether a number keeps all its digits when it is converted to a JavaScript number and back. */
export function isExactFloat(text: string): boolean {
  const significantDigits = (number: string): string =>
    /[1-9](\d*[1-9])?/.exec(number.replace(/e.*|\D/gi, ""))?.[0] ?? "";
  return significantDigits(text) === significantDigits(String(Number(text)));
}
