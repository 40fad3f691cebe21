import type { ColumnType, Value } from "./value.js";

/**
 * How a SQLite column that other programs wrote is carried through Prisma as text. Prisma's own types would fail a
 * whole query on one stray value, and would write dates in a spelling that the column's owner does not expect.
 * Text that is no value of the column's type is kept as it is, and shows as itself.
 */
export interface StoredText {
  read(text: string): Value;
  write(value: Exclude<Value, null>): string;
  /** The texts that the column may hold for a value, its own spelling first. */
  spellings?(value: Exclude<Value, null>): string[];
  readonly inSeconds?: boolean;
}

/** `sample` is a value of the column, whose spelling new values follow. */
export function inferStoredText(type: ColumnType, sample = ""): StoredText {
  if (type.kind === "date" || type.kind === "datetime") {
    const write = dateSpelling(sample, type.kind === "date");
    const writers = [write, ...commonSpellings.map((each) => dateSpelling(each, false))];
    // A column of milliseconds has small ones too, for the years around 1970.
    const unit = epochPattern.test(sample) ? epochUnit(sample) : undefined;
    // Only a value that a clock gave can be finer than its type.
    const step = type.kind === "datetime" && type.fractionDigits === 0 ? 1000 : 1;
    return {
      inSeconds: unit === 1000,
      read: (text) => readDate(text, unit) ?? text,
      write: (value) =>
        value instanceof Date ? write(new Date(Math.floor(value.getTime() / step) * step)) : plain(value),
      spellings: (value) => (value instanceof Date ? [...new Set(writers.map((each) => each(value)))] : [plain(value)]),
    };
  }
  if (type.kind === "boolean") {
    const [yes, no] = truths.find((pair) => pair.includes(sample)) ?? ["1", "0"];
    return {
      read: (text) => (truths.flat().includes(text) ? truths.some(([each]) => each === text) : text),
      write: (value) => (typeof value === "boolean" ? (value ? yes : no) : plain(value)),
    };
  }
  return { read: (text) => (type.kind === "integer" && /^-?\d+$/.test(text) ? BigInt(text) : text), write: plain };
}

const truths: readonly (readonly [string, string])[] = [
  ["1", "0"],
  ["t", "f"],
  ["true", "false"],
  ["True", "False"],
  ["TRUE", "FALSE"],
];

function plain(value: Value): string {
  return typeof value === "object" ? "" : String(value);
}

const epochPattern = /^-?\d{9,14}$/;
const datePattern = /^(\d{4}-\d\d-\d\d)(?:([T ])(\d\d:\d\d)(:\d\d)?(?:\.(\d+))?(Z| UTC|[+-]\d\d:\d\d)?)?$/;

const commonSpellings = [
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

/** Up to the year 5138 in seconds, which in milliseconds is 1973. */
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

/** Writes more than the sample has only where the value needs it. Without a sample, it spells as SQLite itself does. */
function dateSpelling(sample: string, dateOnly: boolean): (date: Date) => string {
  const [, day, separator = " ", minute, second, fraction = "", zone = ""] = datePattern.exec(sample) ?? [];
  const least =
    day === undefined ? (dateOnly ? 10 : 19) : !minute ? 10 : !second ? 16 : fraction ? 20 + fraction.length : 19;
  return (date) => {
    const time = date.getTime();
    const epoch = String(time / epochUnit(sample));
    // A number that would not be read back as this date is no use, and text is.
    if (epochPattern.test(sample) && readDate(epoch, epochUnit(sample))?.getTime() === time) return epoch;
    const needed =
      time % 1000 !== 0 ? 23 : time % 60_000 !== 0 ? 19 : time % 86_400_000 === 0 ? 10 : least === 16 ? 16 : 19;
    const length = Math.max(least, needed);
    const text = date.toISOString().slice(0, -1).replace("T", separator).padEnd(length, "0").slice(0, length);
    return length === 10 ? text : text + (/^[+-]/.test(zone) ? "+00:00" : zone);
  };
}
