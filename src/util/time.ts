export const msPerDay = 86_400_000;

/** The day of an instant in a time zone, as in ISO 8601. */
export function dayIn(timeZone: string, instant: Date): string {
  // Swedish dates are written in that format.
  return instant.toLocaleDateString("sv", { timeZone });
}

/** Both days are written as in ISO 8601. */
export function addDays(day: string, count: number): string {
  return new Date(Date.parse(day) + count * msPerDay).toISOString().slice(0, 10);
}

export function isDay(text: string): boolean {
  return /^[1-9]\d{3}-\d\d-\d\d$/.test(text) && !Number.isNaN(Date.parse(text)) && addDays(text, 0) === text;
}

/** The first millisecond of a day in a time zone. It is found by halving, since some days have no midnight. */
export function startOfDay(timeZone: string, day: string): number {
  let [before, within] = [Date.parse(day) - msPerDay, Date.parse(day) + msPerDay];
  while (within - before > 1) {
    const middle = Math.floor((before + within) / 2);
    if (dayIn(timeZone, new Date(middle)) < day) before = middle;
    else within = middle;
  }
  return within;
}
