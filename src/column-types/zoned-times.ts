import { type Codec, parsed, ambiguous } from "./codec.js";
import { hasOffset, parseOffset, shortestTimeText } from "./dates.js";
import { msPerDay } from "../util/time.js";

/** A codec that shows and parses datetimes in one time zone. `utc` is the codec for the same texts in UTC. */
export function zonedTimes(utc: Codec, zone: string): Codec {
  const format = new Intl.DateTimeFormat("en", { timeZone: zone, timeZoneName: "longOffset" });
  const offsetAt = (time: number): number => parseOffset(format.format(time));
  /** The instants that a wall-clock time would be under the offsets of the day before and the day after. */
  const guessesFor = (clock: number): number[] => [
    ...new Set([clock - msPerDay, clock + msPerDay].map((time) => clock - offsetAt(time))),
  ];
  const momentsOf = (clock: number): number[] => guessesFor(clock).filter((time) => time + offsetAt(time) === clock);

  const show = (time: number): string => {
    const clock = time + offsetAt(time);
    const text = utc.show(new Date(clock));
    return momentsOf(clock).length > 1 ? text + (/[+-][\d:]+$/.exec(format.format(time))?.[0] ?? "+00:00") : text;
  };

  return {
    show: (value) =>
      value instanceof Date && !Number.isNaN(value.getTime()) ? show(value.getTime()) : utc.show(value),
    asPosted: (text) => (hasOffset(text) ? text : shortestTimeText(text)),
    parse(text) {
      const result = utc.parse(text);
      if (result.kind === "problem" || !(result.value instanceof Date) || hasOffset(text.trim())) return result;
      const clock = result.value.getTime();
      const [first, second] = momentsOf(clock);
      if (first !== undefined && second === undefined) return parsed(new Date(first));
      const readings = guessesFor(clock).sort((a, b) => a - b);
      return ambiguous(first === undefined ? "skippedTime" : "repeatedTime", readings.map(show), { zone });
    },
  };
}
