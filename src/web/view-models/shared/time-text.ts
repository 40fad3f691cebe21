import type { ViewContext } from "./context.js";

const timeFormats = new Map<string, Intl.DateTimeFormat>();

/**
 * Uses the Swedish locale because it writes times in ISO order, as forms do, which is the format that `t.moment` takes.
 */
export function timeText({ t }: ViewContext, timeZone: string, moment: Date): string {
  if (!timeFormats.has(timeZone)) {
    timeFormats.set(timeZone, new Intl.DateTimeFormat("sv", { timeZone, dateStyle: "short", timeStyle: "short" }));
  }
  return t.moment(timeFormats.get(timeZone)!.format(moment).replace(" ", "T"));
}
