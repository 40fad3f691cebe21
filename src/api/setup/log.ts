import { type Logger, destination, pino } from "pino";

/** Creates a logger that writes JSON lines to standard error. */
export function createLog(): Logger {
  return pino({ base: undefined }, destination({ dest: 2, sync: true }));
}
