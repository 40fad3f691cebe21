import { serialToClock } from "../excel.js";
import type { Readings } from "./readings.js";

const clockPattern =
  /(\d{1,2})(?::(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?|(?= ?[ap]))(?: ?([ap])\.?m\.?)?(?: ?(Z|UTC|GMT))?(?: ?([+-]\d\d)(?::?(\d\d))?)?$/i;

/** A two-digit year is read as lying in the hundred years that end with the year returned. */
export function lastShortYear(): number {
  return new Date().getUTCFullYear() + 10;
}

/** Splits off a trailing time of day. Returns the text before it, and the time in the format that forms use. */
function splitClock(text: string): [rest: string, clock: string | undefined] {
  const match = clockPattern.exec(text);
  if (!match || !/^$|[ T]$/i.test(text.slice(0, match.index))) return [text, ""];
  const [, hours = "", minutes = "00", seconds = "00", fraction, half, utc, offset, offsetMinutes = "00"] = match;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === "p" ? 12 : 0) : Number(hours);
  const zone = offset ? `${offset}:${offsetMinutes}` : utc ? "Z" : "";
  const clock = `${String(hour).padStart(2, "0")}:${minutes}:${seconds}${fraction ? `.${fraction}` : ""}${zone}`;
  return [
    text.slice(0, match.index).replace(/(?<=\d)T$|,? (at )?$/i, ""),
    half && Number(hours) > 12 ? undefined : clock,
  ];
}

export function timeIn(text: string): string | undefined {
  const [rest, clock] = splitClock(normalizeSpaces(text));
  return rest === "" ? clock : undefined;
}

/** Parses a date under each convention. `onShortYear` is called when the year has only two digits. */
export function dateReadings(given: string, locale: string | undefined, onShortYear?: () => void): Readings {
  const unambiguous = (text: string | undefined): Readings =>
    text === undefined ? {} : { dmy: text, mdy: text, ymd: text };
  if (/^\d{4}-\d\d-\d\d$/.test(given)) return unambiguous(given);
  if (given.length > 80) return {};
  // Five digits are an Excel date serial, from 1927 to 2173.
  if (/^[1-9]\d{4}([.,]\d+)?$/.test(given)) return unambiguous(serialToClock(Number(given.replace(",", "."))));
  const [rest, clock] = splitClock(normalizeSpaces(given));
  if (clock === undefined) return {};
  const at = (year = "", month = "", day = ""): string | undefined => {
    if (!/^(\d\d|\d{4})$/.test(year) || month.length > 2 || day.length > 2) return undefined;
    const last = lastShortYear();
    const full = year.length === 4 ? year : String(last - ((last - Number(year)) % 100));
    const date = `${full}-${month.padStart(2, "0")}-${day.padStart(2, "0")}`;
    if (new Date(date).toJSON()?.slice(0, 10) !== date) return undefined;
    if (year.length === 2) onShortYear?.();
    return clock ? `${date}T${clock}` : date;
  };

  const digits =
    /^(\d{4})(\d\d)(\d\d)$/.exec(rest) ?? /^(\d+) ?[-/. 年년] ?(\d+) ?[-/. 月월] ?(\d+)[.日일]?$/.exec(rest);
  if (digits) {
    const [, first = "", second, third] = digits;
    if (first.length === 4) return unambiguous(at(first, second, third));
    const all = { dmy: at(third, second, first), mdy: at(third, first, second), ymd: at(first, second, third) };
    return Object.fromEntries(Object.entries(all).filter(([, date]) => date !== undefined));
  }

  const words =
    rest
      .toLowerCase()
      .replace(/(?<=\d)(st|nd|rd|th|er)\b/g, "")
      .match(/\p{L}+|\d+/gu) ?? [];
  const { months, fillers } = namesFor(locale);
  const [first = "", second = "", ...more] = words.filter((word) => /\d/.test(word));
  // Take the last month name, because a weekday comes first and in some languages looks like a month.
  const named = words.filter((word) => !/\d/.test(word));
  const month = named.findLast((word) => months.has(word));
  if (!month || more.length > 0 || !named.every((word) => word === month || fillers.has(word))) return {};
  const number = String(months.get(month));
  return unambiguous(first.length === 4 ? at(first, number, second) : at(second, number, first));
}

function normalizeSpaces(text: string): string {
  return text.normalize("NFKC").replace(/\s+/g, " ");
}

interface Names {
  readonly months: ReadonlyMap<string, number>;
  /** Weekday names and small words such as "of", which are ignored. */
  readonly fillers: ReadonlySet<string>;
}

const namesByLocale = new Map<string | undefined, Names>();

/** Month and weekday names in the site's language and the most common others, which agree on every shared word. */
function namesFor(locale: string | undefined): Names {
  if (namesByLocale.has(locale)) return namesByLocale.get(locale)!;
  const [months, fillers] = [
    new Map([
      ["sept", 9],
      ["mrz", 3],
    ]),
    new Set(["de", "of", "den", "the", "le"]),
  ];
  for (const language of ["en", "de", "fr", "es", "it", "nl", "pt", ...(locale ? [locale] : [])]) {
    for (const width of ["long", "short"] as const) {
      const format = new Intl.DateTimeFormat(language, {
        weekday: width,
        day: "numeric",
        month: width,
        timeZone: "UTC",
        calendar: "gregory",
      });
      // The first days of the twelve months cover all seven weekdays.
      for (let month = 0; month < 12; month++) {
        for (const { type, value } of format.formatToParts(Date.UTC(2001, month, 1))) {
          for (const word of value.toLowerCase().match(/\p{L}+/gu) ?? []) {
            if (type === "month") months.set(word, month + 1);
            else fillers.add(word);
          }
        }
      }
    }
  }
  namesByLocale.set(locale, { months, fillers });
  return { months, fillers };
}
