import { addDays } from "../../../util/time.js";

export const unitNames = ["day", "week", "month", "year"] as const;
export type Unit = (typeof unitNames)[number];

/** Days as in ISO 8601. `end` is the day after the last. */
export interface Span {
  readonly start: string;
  readonly end: string;
}

/** The days, weeks, months or years that touch these years, in order. A week begins on Monday. */
export function listSpans(unit: Unit, years: readonly number[]): Span[] {
  const spans = new Map<string, Span>();
  for (const year of years) {
    let start = `${year}-01-01`;
    if (unit === "week") start = addDays(start, -((new Date(start).getUTCDay() + 6) % 7));
    for (; start < `${year + 1}`; start = spans.get(start)!.end) {
      spans.set(start, { start, end: findNext(unit, start) });
    }
  }
  return [...spans.values()];
}

function findNext(unit: Unit, start: string): string {
  if (unit === "day" || unit === "week") return addDays(start, unit === "day" ? 1 : 7);
  const date = new Date(start);
  date.setUTCMonth(date.getUTCMonth() + (unit === "month" ? 1 : 12));
  return date.toISOString().slice(0, 10);
}
