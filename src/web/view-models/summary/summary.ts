import type { Totals } from "../../../database/read/groups/group.js";
import type { Field } from "../../../schema/model.js";
import type { Facet } from "../list/facets.js";
import type { ListQuery } from "../list/list-query.js";
import type { QueryParams } from "../shared/paths.js";
import type { Span, Unit } from "./calendar.js";

export const chartNames = ["bar", "line"] as const;

export interface SummaryQuery {
  readonly list: ListQuery;
  readonly by?: Facet;
  /** Absent when the range of the dates decides. */
  readonly per?: Unit;
  /** Absent for a count. */
  readonly measure?: { readonly kind: "sum" | "avg"; readonly field: Field };
  readonly chart?: (typeof chartNames)[number];
  /** The parameters that a summary has and its list has not. */
  readonly ownParams: QueryParams;
  readonly params: QueryParams;
}

export type GroupKey =
  /** `text` is the value as a form has it. */
  | { readonly kind: "value"; readonly text: string }
  | ({ readonly kind: "span" } & Span)
  | { readonly kind: "before" | "after"; readonly day: string }
  | { readonly kind: "empty" }
  | { readonly kind: "others" };

export interface Summary {
  readonly per?: Unit;
  readonly groups: readonly (Totals & { readonly key: GroupKey; readonly isInexact?: boolean })[];
  readonly total: Totals;
}
