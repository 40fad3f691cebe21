// Excel's date serials, limits and escapes, shared by the workbook reader and writer.

import { msPerDay } from "../util/time.js";

/** The serial number of 1 January 1970. */
const unixEpoch = 25_569;
/** 1 March 1900. Excel counts a nonexistent 29 February 1900, so programs disagree about earlier serial numbers. */
const firstSerial = 61;

export const maxSheetRows = 1_048_576;
const maxCellLength = 32_767;
const cutMark = " […]";

/** Converts a date, a time or both, in a form's format, to a serial number. Undefined if Excel cannot hold it. */
export function toSerial(clock: string): number | undefined {
  const [, date, time] = /^(?:(\d{4}-\d\d-\d\d)(?:T|$))?(\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?$/.exec(clock) ?? [];
  const days = Date.parse(`${date ?? "1970-01-01"}T${time ?? "00:00"}Z`) / msPerDay;
  if (!date) return time ? days : undefined;
  return days + unixEpoch >= firstSerial ? days + unixEpoch : undefined;
}

/** The reverse of `toSerial`. A number below one is a time of day. */
export function serialToClock(serial: number, from1904 = false): string | undefined {
  const isTime = serial >= 0 && serial < 1;
  const days = isTime ? serial : serial + (from1904 ? 1462 : 0) - unixEpoch;
  if (!isTime && !(days + unixEpoch >= firstSerial && serial >= 1 && days < 2_932_897)) return undefined;
  // Serial numbers often have too few digits for milliseconds, so round to the second when it is that close.
  const [exact, second] = [days * msPerDay, Math.round((days * msPerDay) / 1000) * 1000];
  const text = new Date(Math.abs(exact - second) < 0.9 ? second : Math.round(exact)).toISOString().slice(0, -1);
  const short = text.replace(/(:00)?\.000$/, "");
  return isTime ? short.slice(11) : short.replace(/T00:00$/, "");
}

/** Writes a number of days as hours and minutes, such as `36:00`, and with seconds if it has any. */
export function serialToDuration(serial: number): string | undefined {
  const ms = Math.round(Math.abs(serial) * msPerDay);
  if (!Number.isSafeInteger(ms)) return undefined;
  const rest = new Date(ms % 3_600_000)
    .toISOString()
    .slice(13, -1)
    .replace(/(:00)?\.000$/, "");
  return `${serial < 0 ? "-" : ""}${String(Math.floor(ms / 3_600_000)).padStart(2, "0")}${rest}`;
}

/** Cuts a text to Excel's cell limit, because Excel reports a workbook with a longer cell as damaged. */
export function truncateCell(text: string): string {
  return text.length <= maxCellLength
    ? text
    : text.slice(0, maxCellLength - cutMark.length).replace(/\p{Cs}$/u, "") + cutMark;
}

export function wasCut(text: string): boolean {
  return text.endsWith(cutMark) && text.length > maxCellLength / 2;
}

/** Escapes characters as `_xHHHH_`, because XML cannot hold most control characters and drops carriage returns. */
export function escapeCell(text: string): string {
  return text.replace(
    /_(?=x[\da-f]{4}_)|[^\t\n -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/giu,
    (letter) => `_x${letter.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}_`,
  );
}

export function unescapeCell(text: string): string {
  return text.replace(/_x([\da-f]{4})_/gi, (_all, code: string) => String.fromCharCode(parseInt(code, 16)));
}

/** The letters of a zero-based column index: 0 is A, and 26 is AA. */
export function columnName(index: number): string {
  return (index >= 26 ? columnName(Math.floor(index / 26) - 1) : "") + String.fromCharCode(65 + (index % 26));
}
