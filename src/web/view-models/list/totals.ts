import type { Sum, Totals } from "../../../database/read/groups/group.js";
import { formatSum } from "../shared/sums.js";
import { secondsFor } from "../../../options/limits.js";
import type { AggregateNode, Field } from "../../../schema/model.js";
import type { Translate } from "../../i18n/translate.js";
import type { ViewContext } from "../shared/context.js";
import type { ListQuery } from "./list-query.js";

export interface TotalsView {
  /** One for each column, and empty for a column without a total. Absent when they timed out. */
  readonly cells?: readonly string[];
  readonly notes: readonly string[];
}

/** The fields of the `totals` option that are among the list's columns. */
export function listTotalledFields({ model }: AggregateNode, { columns }: ListQuery): Field[] {
  return columns.flatMap((column) => ("field" in column && model.totals?.includes(column.field) ? [column.field] : []));
}

export function buildTotals(
  { t }: ViewContext,
  node: AggregateNode,
  query: ListQuery,
  totals: Totals | undefined,
): TotalsView | undefined {
  const fields = listTotalledFields(node, query);
  if (fields.length === 0) return undefined;
  if (!totals) return { notes: [t("summary.totalsCutOff", { count: secondsFor.totals })] };
  return {
    cells: query.columns.map((column) => {
      const sum = "field" in column && totals.sums[fields.indexOf(column.field)];
      return sum ? t.number(formatSum(sum, "sum", countDecimals(column.field, [sum]))) : "";
    }),
    notes: fields.flatMap((field, index) => describeSkipped(t, field, totals.sums[index]!)),
  };
}

/** As many decimal places as the field always shows, or as one of the sums needs. */
export function countDecimals({ codec }: Field, sums: readonly Sum[]): number {
  return [codec.show("0"), ...sums.map(({ text }) => text)].reduce(
    (most, text) => Math.max(most, text.split(".")[1]?.length ?? 0),
    0,
  );
}

export function describeSkipped(t: Translate, { label }: Field, { skipped }: Sum): string[] {
  return skipped > 0 ? [t("summary.skipped", { count: skipped, field: label })] : [];
}
