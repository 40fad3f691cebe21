import type { Codec } from "../codec.js";
import { type ColumnKind, type ColumnType, defineType } from "../column-type.js";
import {
  addOffsetMinutes,
  countStoredDigits,
  dateBasics,
  narrowDigits,
  parseMoment,
  shortestTimeText,
  splitDayAndTime,
} from "../dates.js";
import { readDate } from "../stored-text.js";
import type { Value } from "../value.js";
import { msPerDay } from "../../util/time.js";

interface Limits {
  readonly fractionDigits: number;
  /** True for PostgreSQL's `timetz`. */
  readonly withOffset?: boolean;
  readonly isShifted?: boolean;
  readonly isGarbled?: boolean;
}

export const timeKind: ColumnKind = (declaration) => {
  const name = declaration.native?.name;
  if (declaration.scalar !== "DateTime" || (name !== "Time" && name !== "Timetz")) return undefined;
  return timeType({ fractionDigits: Math.min(3, countStoredDigits(declaration)), withOffset: name === "Timetz" });
};

/** A time of day. Its value is that time on 1 January 1970, in UTC. */
export function timeType(limits: Limits): ColumnType {
  const { withOffset = false, isShifted = false, isGarbled = false } = limits;
  const codec = createCodec(limits);
  const basics = dateBasics("time", codec, isGarbled, [1000, -1000, 3_600_000]);
  const toParameter = (value: Value): string => codec.show(value) + (withOffset && value instanceof Date ? "+00" : "");
  return defineType({
    ...basics,
    notation: "time",
    control: "time",
    widgets: ["text"],
    filter: "range",
    fixedZone: withOffset ? "UTC" : undefined,
    toParameter,
    // A host's client sends no offset, so the database would assume the session's.
    toExactParameter: (value, isHostClient) =>
      isHostClient && isShifted && value instanceof Date ? toParameter(value) : undefined,
    // Prisma drops the offset.
    mayBeMisread: (value) => basics.mayBeMisread(value) || (withOffset && value instanceof Date),
    readDatabaseText(text) {
      const moment = readDate(`1970-01-02 ${addOffsetMinutes(text)}`);
      return moment ? new Date(moment.getTime() % msPerDay) : text;
    },
    isPlainParameter: false,
    isShifted,
    fitsColumn: (type) => /^time(tz)?$/.test(type),
    narrow(column) {
      const fractionDigits = narrowDigits(column, limits.fractionDigits);
      return fractionDigits === undefined ? undefined : timeType({ ...limits, fractionDigits });
    },
    applyFacts: ({ sessionZone, garbled }) => timeType({ ...limits, isShifted: !!sessionZone, isGarbled: garbled }),
  });
}

function createCodec({ fractionDigits }: Limits): Codec {
  return {
    show: (value) => (typeof value === "string" ? value : shortestTimeText(splitDayAndTime(value)[1] ?? "")),
    asPosted: shortestTimeText,
    parse: (text) => parseMoment(`1970-01-01T${text.trim().replace(/^\d:/, "0$&")}`, fractionDigits, "notTime"),
  };
}
