import { msPerDay } from "../util/time.js";

export interface ZoneRules {
  /** Each UTC offset and the instant at which it starts, in milliseconds. The first also covers all earlier times. */
  readonly periods: readonly (readonly [from: number, offset: number])[];
  /** The last whole year that `periods` cover. */
  readonly lastYear: number;
}

/**
 * The time zone of a database session. Prisma treats the session's local times as UTC, and sends times in UTC. So
 * the Date that Prisma holds for a zoned column is a wall-clock time, which this class converts to and from the true
 * instant.
 */
export class SessionZone {
  constructor(private readonly rules: ZoneRules) {}

  toClock(moment: Date): Date {
    return new Date(moment.getTime() + this.offsetAt(moment.getTime()));
  }

  /** Converts a wall-clock time to an instant. If the time occurs twice, the earlier instant is returned. */
  toMoment(clock: Date): Date {
    const time = clock.getTime();
    return new Date(this.momentsFor(time)[0] ?? time - this.offsetAt(time));
  }

  /** Whether another instant has the same wall-clock time, as happens when the clocks go back. */
  isRepeated(moment: Date): boolean {
    return this.momentsFor(this.toClock(moment).getTime()).length > 1;
  }

  private momentsFor(clock: number): number[] {
    const guesses = new Set([clock - msPerDay, clock + msPerDay].map((time) => clock - this.offsetAt(time)));
    return [...guesses].filter((time) => time + this.offsetAt(time) === clock).sort((a, b) => a - b);
  }

  private offsetAt(time: number): number {
    const { periods } = this.rules;
    const known = this.mapToKnownYear(time);
    return (periods.findLast(([from]) => from <= known) ?? periods[0]!)[1];
  }

  /** Maps a time after `lastYear` to a known year with the same calendar, whose clocks change on the same days. */
  private mapToKnownYear(time: number): number {
    const year = new Date(time).getUTCFullYear();
    // A Date ends in the year 275760.
    if (!(year > this.rules.lastYear && year < 275_000)) return time;
    const calendarOf = (each: number): string =>
      [0, 2].map((month) => new Date(Date.UTC(each, month, 1)).getUTCDay()).join();
    let matchingYear = this.rules.lastYear;
    while (calendarOf(matchingYear) !== calendarOf(year)) matchingYear--;
    return time - Date.UTC(year, 0) + Date.UTC(matchingYear, 0);
  }
}
