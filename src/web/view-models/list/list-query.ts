import type { ValueError } from "../../../column-types/problem.js";
import type { Condition, Filter } from "../../../database/read/filter.js";
import type { Cursor, Sort } from "../../../database/read/paging.js";
import type { QueryParams } from "../shared/paths.js";
import type { ListColumn } from "./columns.js";
import type { Tab } from "../../../schema/model.js";

export interface ListQuery extends Filter {
  readonly sort?: Sort & { readonly name: string };
  /** The chosen tab. Its conditions are among `conditions`. */
  readonly tab?: Tab;
  /** The conditions of the filters alone, without those of the tab. */
  readonly filterConditions: readonly Condition[];
  readonly cursor?: Cursor;
  readonly size?: number;
  readonly columns: readonly ListColumn[];
  /** The filters that cannot be read, by the name of their field. */
  readonly problems: ReadonlyMap<string, ValueError>;
  /** The whole query except the cursor, as URL parameters. */
  readonly params: QueryParams;
}

/** The parameters that decide which rows a list has, without those for how it shows them. */
export function filterParamsOf({ params }: ListQuery): QueryParams {
  return params.filter(([name]) => !/^(col|sort|size)$/.test(name));
}
