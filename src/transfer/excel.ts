// What reading and writing workbooks both know of Excel.

const day = 86_400_000;
/** The serial number of 1 January 1970. */
const unixEpoch = 25_569;
/** Excel counts a 29 February 1900, so programs disagree about all that comes before this. */
const firstSerial = 61;

export const maxSheetRows = 1_048_576;
const longestCell = 32_767;
const cutMark = " […]";

/** `clock` is a day, a time, or both, as a form spells them. Undefined for what Excel cannot hold. */
export function toSerial(clock: string): number | undefined {
  const [, date, time] = /^(?:(\d{4}-\d\d-\d\d)(?:T|$))?(\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?$/.exec(clock) ?? [];
  const days = Date.parse(`${date ?? "1970-01-01"}T${time ?? "00:00"}Z`) / day;
  if (!date) return time ? days : undefined;
  return days + unixEpoch >= firstSerial ? days + unixEpoch : undefined;
}

/** The reverse. A number below one is a time of day. */
export function serialToClock(serial: number, from1904 = false): string | undefined {
  const isTime = serial >= 0 && serial < 1;
  const days = isTime ? serial : serial + (from1904 ? 1462 : 0) - unixEpoch;
  if (!isTime && !(days + unixEpoch >= firstSerial && serial >= 1 && days < 2_932_897)) return undefined;
  // A serial number is often written with too few digits for the millisecond.
  const [exact, second] = [days * day, Math.round((days * day) / 1000) * 1000];
  const text = new Date(Math.abs(exact - second) < 0.9 ? second : Math.round(exact)).toISOString().slice(0, -1);
  const short = text.replace(/(:00)?\.000$/, "");
  return isTime ? short.slice(11) : short.replace(/T00:00$/, "");
}

/** Excel calls a workbook with a longer cell damaged. */
export function truncateCell(text: string): string {
  return text.length <= longestCell
    ? text
    : text.slice(0, longestCell - cutMark.length).replace(/\p{Cs}$/u, "") + cutMark;
}

export function wasCut(text: string): boolean {
  return text.endsWith(cutMark) && text.length > longestCell / 2;
}

/** XML cannot hold most control characters, and drops carriage returns. */
export function escapeCell(text: string): string {
  return text.replace(
    /_(?=x[\da-f]{4}_)|[^\t\n -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/giu,
    (letter) => `_x${letter.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}_`,
  );
}

export function unescapeCell(text: string): string {
  return text.replace(/_x([\da-f]{4})_/gi, (_all, code: string) => String.fromCharCode(parseInt(code, 16)));
}

/** A is 0, and AA is 26. */
export function columnName(index: number): string {
  return (index >= 26 ? columnName(Math.floor(index / 26) - 1) : "") + String.fromCharCode(65 + (index % 26));
}
