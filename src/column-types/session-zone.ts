const day = 86_400_000;

export interface ZoneRules {
  /** Each offset from UTC with the moment at which it starts, in milliseconds. The first has always held. */
  readonly periods: readonly (readonly [from: number, offset: number])[];
  /** The last whole year that `periods` cover. */
  readonly lastYear: number;
}

/**
 * The time zone of a database session. Prisma takes the times that such a session shows for UTC, and sends it times in
 * UTC. So what Prisma holds for a zoned column is a clock reading, which this converts to and from the true moment.
 */
export class SessionZone {
  constructor(private readonly rules: ZoneRules) {}

  toClock(moment: Date): Date {
    return new Date(moment.getTime() + this.offsetAt(moment.getTime()));
  }

  /** The earlier one, where the clocks show that time twice. */
  toMoment(clock: Date): Date {
    const time = clock.getTime();
    return new Date(this.momentsFor(time)[0] ?? time - this.offsetAt(time));
  }

  /** Whether another moment has the same clock reading. */
  isRepeated(moment: Date): boolean {
    return this.momentsFor(this.toClock(moment).getTime()).length > 1;
  }

  private momentsFor(clock: number): number[] {
    const guesses = new Set([clock - day, clock + day].map((time) => clock - this.offsetAt(time)));
    return [...guesses].filter((time) => time + this.offsetAt(time) === clock).sort((a, b) => a - b);
  }

  private offsetAt(time: number): number {
    const { periods } = this.rules;
    const known = this.inKnownYear(time);
    return (periods.findLast(([from]) => from <= known) ?? periods[0]!)[1];
  }

  /** A later year changes its clocks on the same days as a known one that has the same calendar. */
  private inKnownYear(time: number): number {
    const year = new Date(time).getUTCFullYear();
    if (!(year > this.rules.lastYear && year < 275_000)) return time;
    const calendarOf = (each: number): string =>
      [0, 2].map((month) => new Date(Date.UTC(each, month, 1)).getUTCDay()).join();
    let twin = this.rules.lastYear;
    while (calendarOf(twin) !== calendarOf(year)) twin--;
    return time - Date.UTC(year, 0) + Date.UTC(twin, 0);
  }
}
