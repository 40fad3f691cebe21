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
