import type { Value, Values } from "../../../column-types/value.js";
import type { Field } from "../../../schema/model.js";
import { WideDecimal } from "../../prisma-internals/runtime.js";

export type Grouping =
  /** Keeps the `max` largest groups: by their count, or by the sum or the average of the first summed field. */
  | {
      readonly kind: "values";
      readonly fields: readonly Field[];
      readonly max: number;
      readonly rank: "count" | "sum" | "avg";
    }
  /** `bounds` ascend. A row's range is the number of bounds that its value has reached. */
  | { readonly kind: "ranges"; readonly field: Field; readonly bounds: readonly Value[] };

export interface GroupQuery {
  readonly by?: Grouping;
  readonly summed: readonly Field[];
}

export interface Sum {
  /** A decimal number with all its digits. */
  readonly text: string;
  /** How many numbers were added, and how many other values, which only SQLite allows, were left out. */
  readonly count: number;
  readonly skipped: number;
}

export interface Totals {
  readonly count: number;
  readonly sums: readonly Sum[];
}

/** The group of the rows whose field is empty has neither `values` nor `range`. */
export interface Group extends Totals {
  readonly values?: Values;
  readonly range?: number;
  /** True when a filter by its values would not find just these rows, as the database holds them in another form. */
  readonly isInexact?: boolean;
}

export interface Groups {
  readonly groups: readonly Group[];
  /** The rows of the groups past `max`. */
  readonly rest?: Totals;
  readonly total: Totals;
}

export function addTotals(first: Totals, second: Totals, sign: 1 | -1 = 1): Totals {
  return {
    count: first.count + sign * second.count,
    sums: first.sums.map(({ text, count, skipped }, index) => {
      const other = second.sums[index]!;
      return {
        text: new WideDecimal(other.text).times(sign).plus(text).toFixed(),
        count: count + sign * other.count,
        skipped: skipped + sign * other.skipped,
      };
    }),
  };
}

export function noTotals({ summed }: GroupQuery): Totals {
  return { count: 0, sums: summed.map(() => ({ text: "0", count: 0, skipped: 0 })) };
}
