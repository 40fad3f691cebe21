import { type Logger, destination, pino } from "pino";

/** JSON lines on standard error. */
export function createLog(): Logger {
  return pino({ base: undefined }, destination({ dest: 2, sync: true }));
}
