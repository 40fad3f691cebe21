import { showPlain } from "./codec.js";
import type { Value } from "./value.js";
import { msPerDay } from "../util/time.js";

/**
 * Converts a SQLite column that other programs wrote to and from text, so that Prisma can treat it as a String.
 * Prisma's own types would fail a whole query on one invalid value, and would write dates in a format that those
 * programs do not expect. Text that is not valid for the column's type is kept and shown unchanged.
 */
export interface StoredText {
  read(text: string): Value;
  write(value: Exclude<Value, null>): string;
  /** Every text that the column may hold for a value, with the column's own format first. */
  listVariants?(value: Exclude<Value, null>): string[];
  readonly inSeconds?: boolean;
  readonly isJulian?: boolean;
}

/** Converts the text of a whole number, which SQLite must be given as an integer. Other text is returned unchanged. */
export function toIntegerOrText(text: string): bigint | string {
  return /^-?\d+$/.test(text) ? BigInt(text) : text;
}

export const plainStoredText: StoredText = { read: (text) => text, write: showPlain };

/** Builds the converter for a date column. `sample` is an existing value, whose format new values follow. */
export function inferStoredDate(sample: string, { dateOnly = false, wholeSeconds = false }): StoredText {
  const isJulian = julianPattern.test(sample);
  const inFormat = createDateFormatter(sample, dateOnly);
  const write = (date: Date): string =>
    isJulian && fromJulianDay(toJulianDay(date)) ? toJulianDay(date) : inFormat(date);
  const writers = [write, ...commonDateFormats.map((each) => createDateFormatter(each, false))];
  // Take the unit from the sample, because dates around 1970 are small numbers even in milliseconds.
  const unit = epochPattern.test(sample) ? epochUnit(sample) : undefined;
  // Round down to the type's precision. Only a generated timestamp can be more precise than its type.
  const step = wholeSeconds ? 1000 : 1;
  return {
    inSeconds: unit === 1000,
    isJulian,
    read: (text) => (isJulian ? fromJulianDay(text) : undefined) ?? readDate(text, unit) ?? text,
    write: (value) =>
      value instanceof Date ? write(new Date(Math.floor(value.getTime() / step) * step)) : showPlain(value),
    listVariants: (value) =>
      value instanceof Date ? [...new Set(writers.map((each) => each(value)))] : [showPlain(value)],
  };
}

/** Python writes six digits after the seconds, or none. Django finds a time only by exactly that text. */
export const pythonDateTime: StoredText = {
  read: (text) => readDate(text) ?? text,
  write: (value) =>
    value instanceof Date
      ? value
          .toISOString()
          .replace("T", " ")
          .replace(/(\.000)?Z$/, (end) => (end === "Z" ? "000" : ""))
      : showPlain(value),
  listVariants: (value) => [...new Set([pythonDateTime.write(value), ...inferStoredDate("", {}).listVariants!(value)])],
};

/** The Julian days from the year 1583 to 2406. */
const julianPattern = /^2[3-5]\d{5}(\.\d+)?$/;
const julianDayOfEpoch = 2_440_587.5;

export function fromJulianDay(text: string): Date | undefined {
  return julianPattern.test(text) ? new Date(Math.round((Number(text) - julianDayOfEpoch) * msPerDay)) : undefined;
}

/** Computed as SQLite's `julianday` does, so that the two give the same float. */
export function toJulianDay(date: Date): string {
  return String((date.getTime() + julianDayOfEpoch * msPerDay) / msPerDay);
}

const epochPattern = /^-?\d{9,14}$/;
const datePattern = /^(\d{4}-\d\d-\d\d)(?:([T ])(\d\d:\d\d)(:\d\d)?(?:\.(\d+))?(Z| UTC|[+-]\d\d:\d\d)?)?$/;

const commonDateFormats = [
  "2000-01-01",
  "2000-01-01 00:00",
  "2000-01-01 00:00:00",
  "2000-01-01 00:00:00.000",
  "2000-01-01 00:00:00.000000",
  "2000-01-01T00:00:00",
  "2000-01-01T00:00:00Z",
  "2000-01-01T00:00:00.000Z",
  "2000-01-01T00:00:00.000+00:00",
  "1000000000",
  "1000000000000",
];

/** A date is looked up in its column's own format, and in each of the common ones. */
export const maxDateFormats = commonDateFormats.length + 1;

/** The milliseconds per unit of a Unix time. Below 1e11 (the year 5138 in seconds, 1973 in milliseconds), seconds. */
function epochUnit(text: string): number {
  return Math.abs(Number(text)) < 1e11 ? 1000 : 1;
}

export function readDate(text: string, unit?: number): Date | undefined {
  if (unit !== undefined && /^-?\d{1,11}$/.test(text) && epochUnit(text) === 1000) return new Date(Number(text) * unit);
  if (epochPattern.test(text)) return new Date(Number(text) * epochUnit(text));
  const [, day, , minute = "00:00", second = ":00", fraction = "", zone = ""] = datePattern.exec(text) ?? [];
  const local = `${day}T${minute}${second}.${fraction.padEnd(3, "0").slice(0, 3)}`;
  // Date would roll 30 February over into March.
  if (new Date(`${local}Z`).toJSON() !== `${local}Z`) return undefined;
  const date = new Date(local + (/^[+-]/.test(zone) ? zone : "Z"));
  return Number.isNaN(date.getTime()) ? undefined : date;
}

/**
 * Returns a function that formats dates like `sample`, adding precision only where a value needs it. Without a sample,
 * it uses SQLite's own format.
 */
function createDateFormatter(sample: string, dateOnly: boolean): (date: Date) => string {
  const [, day, separator = " ", minute, second, fraction = "", zone = ""] = datePattern.exec(sample) ?? [];
  const minLength =
    day === undefined ? (dateOnly ? 10 : 19) : !minute ? 10 : !second ? 16 : fraction ? 20 + fraction.length : 19;
  return (date) => {
    const time = date.getTime();
    const epoch = String(time / epochUnit(sample));
    // Write a Unix time only if it reads back as the same date. Otherwise fall back to text.
    if (epochPattern.test(sample) && readDate(epoch, epochUnit(sample))?.getTime() === time) return epoch;
    const needed =
      time % 1000 !== 0 ? 23 : time % 60_000 !== 0 ? 19 : time % msPerDay === 0 ? 10 : minLength === 16 ? 16 : 19;
    const length = Math.max(minLength, needed);
    const text = date.toISOString().slice(0, -1).replace("T", separator).padEnd(length, "0").slice(0, length);
    return length === 10 ? text : text + (/^[+-]/.test(zone) ? "+00:00" : zone);
  };
}
