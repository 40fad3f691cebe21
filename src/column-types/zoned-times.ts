import { type Codec, parsed, ambiguous } from "./codec.js";
import { parseOffset, shortestTimeText } from "./dates.js";

const day = 86_400_000;

/** Moments as the clocks of one zone show them. `utc` reads and writes the same texts without a zone. */
export function zonedTimes(utc: Codec, zone: string): Codec {
  const format = new Intl.DateTimeFormat("en", { timeZone: zone, timeZoneName: "longOffset" });
  const offsetAt = (time: number): number => parseOffset(format.format(time));
  /** What a clock's reading would mean under the offset of the day before, and of the day after. */
  const guessesFor = (clock: number): number[] => [
    ...new Set([clock - day, clock + day].map((time) => clock - offsetAt(time))),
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

export function hasOffset(text: string): boolean {
  return /:[\d.]+ ?(Z|[+-][\d:]+)$/.test(text);
}
