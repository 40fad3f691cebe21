import type { RowCount } from "../../../database/read/row-counts.js";
import type { Translate } from "../../i18n/translate.js";

/** An estimate shows no more digits than it can stand for. */
function roundedCount({ kind, count }: RowCount): number {
  return kind === "about" ? Number(count.toPrecision(3)) : count;
}

/** The number alone. Empty for one that could not be had. */
export function rowCountText(t: Translate, tally: RowCount | undefined): string {
  if (!tally) return "";
  return tally.kind === "exact" ? t.count(tally.count) : t(`count.${tally.kind}`, { count: roundedCount(tally) });
}

export function recordsText(t: Translate, tally: RowCount): string {
  const keys = { exact: "list.count", about: "list.countAbout", over: "list.countOver" } as const;
  return t(keys[tally.kind], { count: roundedCount(tally) });
}
