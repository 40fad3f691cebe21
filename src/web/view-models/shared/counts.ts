import type { RowCount } from "../../../database/read/row-counts.js";
import type { Translate } from "../../i18n/translate.js";

/** Rounds an estimate to three significant digits, so that it does not look exact. */
function roundedCount({ kind, count }: RowCount): number {
  return kind === "about" ? Number(count.toPrecision(3)) : count;
}

/** Formats a row count without a noun. Empty when the count is unavailable. */
export function rowCountText(t: Translate, rowCount: RowCount | undefined): string {
  if (!rowCount) return "";
  return rowCount.kind === "exact"
    ? t.count(rowCount.count)
    : t(`count.${rowCount.kind}`, { count: roundedCount(rowCount) });
}

export function recordCountText(t: Translate, rowCount: RowCount): string {
  const keys = { exact: "list.count", about: "list.countAbout", over: "list.countOver" } as const;
  return t(keys[rowCount.kind], { count: roundedCount(rowCount) });
}
