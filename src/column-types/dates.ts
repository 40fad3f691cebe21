// What the three kinds of date and time have in common.
import { type Codec, type Parsed, parsed, problem } from "./codec.js";
import { type ColumnType, type Declaration, type SqlType, parseGiven } from "./column-type.js";
import type { ValueErrorCode } from "./problem.js";
import { readDate } from "./stored-text.js";
import type { Value } from "./value.js";

const momentPattern = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(?::(\d\d)(?:\.(\d{1,9}))?)? ?(Z|[+-]\d\d(?::\d\d){0,2})?$/;

/** The day and the time of a value in UTC. Both are empty for a date that the driver could not read. */
export function splitDayAndTime(value: Value): string[] {
  if (!(value instanceof Date) || Number.isNaN(value.getTime())) return ["", ""];
  return value.toISOString().slice(0, -1).split("T");
}

/** Browsers drop zero seconds and pad or trim the fraction, so times are compared in their shortest form. */
export function shortestTimeText(text: string): string {
  return text
    .replace(/(\.\d*?)0{1,9}$/, "$1")
    .replace(/\.$/, "")
    .replace(/(\d\d:\d\d):00$/, "$1");
}

export function parseMoment(text: string, fractionDigits: number, code: ValueErrorCode): Parsed {
  const match = momentPattern.exec(text);
  if (!match) return problem(code);
  const fraction = (match[4] ?? "").replace(/0+$/, "");
  if (fraction.length > fractionDigits) return problem("tooPrecise", { count: fractionDigits });
  const iso = `${match[1]}T${match[2]}:${match[3] ?? "00"}.${fraction.padEnd(3, "0")}Z`;
  const value = new Date(iso);
  // Date rolls 30 February over into March.
  if (value.toJSON() !== iso) return problem(code);
  return parsed(new Date(value.getTime() - parseOffset(match[5] ?? "")));
}

/** The milliseconds in an offset such as `+02:00` or `GMT-03:30`. */
export function parseOffset(text: string): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] = /([+-])(\d\d)(?::(\d\d))?(?::(\d\d))?$/.exec(text) ?? [];
  return (sign === "-" ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

export const dateCodec: Codec = {
  show: (value) => (typeof value === "string" ? value : (splitDayAndTime(value)[0] ?? "")),
  parse: (text) => parseMoment(`${text.trim()}T00:00`, 0, "notDate"),
};

export function hasOffset(text: string): boolean {
  return /:[\d.]+ ?(Z|[+-][\d:]+)$/.test(text);
}

/** PostgreSQL writes an offset of whole hours as `+02`. */
export function addOffsetMinutes(text: string): string {
  return text.replace(/(:[\d.]+[+-]\d\d)$/, "$1:00");
}

/** The digits after the seconds that a column keeps. MySQL's native types keep none unless a precision is given. */
export function countStoredDigits({ native, provider }: Declaration): number {
  return native?.sizes[0] ?? (!native || provider === "sqlite" ? 3 : provider === "mysql" ? 0 : 6);
}

/** The digits after the seconds that a column keeps, if they are fewer than `declared`. */
export function narrowDigits({ name, size, text }: SqlType, declared: number): number | undefined {
  // Without a precision, PostgreSQL (whose type names include "time zone") keeps microseconds, and MySQL seconds.
  const digits = size ?? (text.includes("zone") ? 6 : 0);
  return /time/.test(name) && digits < declared ? digits : undefined;
}

/** The date that the MySQL adapter returns for 0001-01-01, which .NET writes for "no date". */
const misreadYearOne = Date.UTC(2001, 0, 1);

type DateBasics = Pick<ColumnType, "name" | "codec" | "fitsColumn" | "mayBeMisread"> & Partial<ColumnType>;

/** What dates, times and instants have in common. A spare value is one of `steps` milliseconds from a taken one. */
export function dateBasics(name: string, codec: Codec, isGarbled: boolean, steps: readonly number[]): DateBasics {
  return {
    name,
    codec,
    guessSpareValues: (taken) =>
      taken.flatMap((value) => (value instanceof Date ? steps.map((step) => new Date(value.getTime() + step)) : [])),
    notation: "date",
    filter: "days",
    cellStyle: "date",
    format: (text, formatter) => formatter.moment(text),
    fromPlain(given) {
      const isIso = typeof given === "string" && given.includes("T") && hasOffset(given);
      const moment = isIso ? parseMoment(given.trim(), 3, "notDateTime") : undefined;
      const value = moment?.kind === "value" ? moment.value : given;
      return parseGiven(name, codec, value instanceof Date ? codec.show(value) : value);
    },
    mayBeMisread: (value) =>
      value instanceof Date && (isGarbled || Number.isNaN(value.getTime()) || value.getTime() === misreadYearOne),
    readDatabaseText: (text) => readDate(addOffsetMinutes(text)) ?? text,
    // Prisma rounds times, and reformats SQLite's dates.
    survivesRoundTrip: (value) => !(value instanceof Date),
    isGarbled,
    // Programs keep dates in SQLite columns of any type.
    fitsColumn: (type, provider) => provider === "sqlite" || /^(date|datetime|timestamp(tz)?)$/.test(type),
  };
}
