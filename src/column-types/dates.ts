import { type Codec, type Parsed, parsed, problem, showPlain } from "./codec.js";
import type { ValueErrorCode } from "./problem.js";
import type { TypeOf, Value } from "./value.js";

const momentPattern = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(?::(\d\d)(?:\.(\d{1,9}))?)? ?(Z|[+-]\d\d(?::\d\d){0,2})?$/;

/** The day and the time of a value in UTC. Both are empty for a date that the driver could not read. */
function splitDayAndTime(value: Value): string[] {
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

function parseMoment(text: string, fractionDigits: number, code: ValueErrorCode): Parsed {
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

export function timeCodec(type: TypeOf<"time">): Codec {
  return {
    show: (value) => (typeof value === "string" ? value : shortestTimeText(splitDayAndTime(value)[1] ?? "")),
    asPosted: shortestTimeText,
    parse: (text) => parseMoment(`1970-01-01T${text.trim().replace(/^\d:/, "0$&")}`, type.fractionDigits, "notTime"),
  };
}

export function dateTimeCodec(type: TypeOf<"datetime">): Codec {
  return {
    show(value) {
      const [day, time = ""] = splitDayAndTime(value);
      return day ? `${day}T${shortestTimeText(time)}` : showPlain(value);
    },
    asPosted: shortestTimeText,
    parse(text) {
      const trimmed = text.trim();
      return parseMoment(trimmed.length === 10 ? `${trimmed}T00:00` : trimmed, type.fractionDigits, "notDateTime");
    },
  };
}
