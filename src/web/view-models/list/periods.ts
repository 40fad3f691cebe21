// The quick ranges of a date filter. An address holds their name, so a bookmark moves with the calendar.
import { dayIn } from "../../../util/time.js";

type Day = readonly [year: number, month: number, day: number];

/** The first and the last day of each period, for a given today. A part that is out of range rolls over. */
const periods = {
  today: (...today) => [today, today],
  yesterday: (y, m, d) => [
    [y, m, d - 1],
    [y, m, d - 1],
  ],
  last7days: (y, m, d) => [
    [y, m, d - 6],
    [y, m, d],
  ],
  last30days: (y, m, d) => [
    [y, m, d - 29],
    [y, m, d],
  ],
  thisMonth: (y, m) => [
    [y, m, 1],
    [y, m + 1, 0],
  ],
  lastMonth: (y, m) => [
    [y, m - 1, 1],
    [y, m, 0],
  ],
  thisYear: (y) => [
    [y, 1, 1],
    [y, 12, 31],
  ],
  lastYear: (y) => [
    [y - 1, 1, 1],
    [y - 1, 12, 31],
  ],
} satisfies Record<string, (...today: Day) => readonly [Day, Day]>;

export type Period = keyof typeof periods;

export const periodNames = Object.keys(periods) as Period[];

export function findPeriod(name: string): Period | undefined {
  return periodNames.find((each) => each === name);
}

/** The first and the last day, as in ISO 8601. */
export function daysOf(period: Period, timeZone: string, now = new Date()): string[] {
  const today = dayIn(timeZone, now).split("-").map(Number) as unknown as Day;
  const range: (...day: Day) => readonly Day[] = periods[period];
  return range(...today).map(([year, month, day]) =>
    new Date(Date.UTC(year, month - 1, day)).toISOString().slice(0, 10),
  );
}
