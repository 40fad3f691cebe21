import { type Translate } from "./text/translate.js";

/** Counts stop here, so that no page reads a huge table to its end. */
export const countCap = 100_000;

export function cappedCount(t: Translate, count: number): string {
  return count > countCap ? t("count.capped", { count: countCap }) : t.count(count);
}
