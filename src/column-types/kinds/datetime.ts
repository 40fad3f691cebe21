import { type Codec, showPlain } from "../codec.js";
import { type ColumnKind, type ColumnType, defineType } from "../column-type.js";
import {
  countStoredDigits,
  dateBasics,
  dateCodec,
  narrowDigits,
  parseMoment,
  shortestTimeText,
  splitDayAndTime,
} from "../dates.js";
import type { SessionZone } from "../session-zone.js";
import { inferStoredDate, maxDateFormats } from "../stored-text.js";
import type { Value } from "../value.js";
import { zonedTimes } from "../zoned-times.js";
import { dateType } from "./date.js";
import { msPerDay } from "../../util/time.js";

interface Limits {
  /** At most 3, because Prisma keeps milliseconds. */
  readonly fractionDigits: number;
  readonly hasMicroseconds?: boolean;
  readonly sessionZone?: SessionZone;
  readonly isGarbled?: boolean;
}

export const dateTimeKind: ColumnKind = (declaration) => {
  if (declaration.scalar !== "DateTime") return undefined;
  const digits = countStoredDigits(declaration);
  return dateTimeType({ fractionDigits: Math.min(3, digits), hasMicroseconds: digits > 3 });
};

/** An instant, which people see and type in their time zone. */
export function dateTimeType(limits: Limits = { fractionDigits: 3 }): ColumnType {
  const { fractionDigits, sessionZone, hasMicroseconds = false, isGarbled = false } = limits;
  const codec = createCodec(limits);
  const basics = dateBasics("datetime", codec, isGarbled, [1000, -1000, 3_600_000]);
  const toClock = (value: Value): Value => (sessionZone && value instanceof Date ? sessionZone.toClock(value) : value);
  return defineType({
    ...basics,
    isMoment: true,
    softDelete: { live: null, deleted: (now) => now },
    createFormCodec: ({ asDay, timeZone }) =>
      asDay ? showAsDay(codec) : timeZone === "UTC" ? codec : zonedTimes(codec, timeZone),
    toJsonText: (value) => (value instanceof Date ? JSON.stringify(value) : undefined),
    control: "datetime-local",
    widgets: ["text", "date"],
    format(text, formatter) {
      const [, local = text, offset] = /^(.*:[\d.]+)([+-]\d\d:\d\d)$/.exec(text) ?? [];
      const shown = formatter.moment(local.replace(/T00:00$/, ""));
      return offset ? `${shown} (UTC${offset})` : shown;
    },
    fromPrisma: (value) => (sessionZone && value instanceof Date ? sessionZone.toMoment(value) : (value as Value)),
    toPrisma: toClock,
    toParameter: toClock,
    mayBeMisread: (value) => basics.mayBeMisread(value) || (value instanceof Date && !!sessionZone?.isRepeated(value)),
    inferStoredText: (sample) => inferStoredDate(sample, { wholeSeconds: fractionDigits === 0 }),
    isShifted: !!sessionZone,
    sessionZone,
    hasMicroseconds,
    parametersPerValue: maxDateFormats,
    // SQLite compares dates as text, in whichever format each was written.
    supportsKeyset: (provider) => !sessionZone && !isGarbled && !hasMicroseconds && provider !== "sqlite",
    narrow(column) {
      if (column.name === "date") return dateType();
      const digits = narrowDigits(column, fractionDigits);
      return digits === undefined ? undefined : dateTimeType({ fractionDigits: digits });
    },
    applyFacts: (facts) =>
      dateTimeType({
        ...limits,
        fractionDigits: facts.wholeSeconds ? 0 : fractionDigits,
        sessionZone: facts.sessionZone,
        isGarbled: facts.garbled,
      }),
  });
}

function createCodec({ fractionDigits }: Limits): Codec {
  return {
    show(value) {
      const [day, time = ""] = splitDayAndTime(value);
      return day ? `${day}T${shortestTimeText(time)}` : showPlain(value);
    },
    asPosted: shortestTimeText,
    parse(text) {
      const trimmed = text.trim();
      return parseMoment(trimmed.length === 10 ? `${trimmed}T00:00` : trimmed, fractionDigits, "notDateTime");
    },
  };
}

/** Shows a datetime at midnight as a date alone. Any other time of day is still shown, so nothing is hidden. */
function showAsDay(dateTimes: Codec): Codec {
  const isMidnight = (value: Value): boolean => value instanceof Date && value.getTime() % msPerDay === 0;
  return { ...dateTimes, show: (value) => (isMidnight(value) ? dateCodec : dateTimes).show(value) };
}
