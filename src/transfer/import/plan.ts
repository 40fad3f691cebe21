import type { Draft } from "../../merge/draft.js";
import type { ValueError } from "../../column-types/problem.js";
import type { FilePosition } from "../files/cell.js";

/** What stands in the way of an import, and where. Without a row, it is about a whole column or the whole file. */
export interface ImportError extends Partial<FilePosition> {
  readonly column?: string;
  /** What the cell holds. */
  readonly text?: string;
  readonly problem: ValueError;
}

/** What an import will do. It is plain data, so that it can wait for its confirmation on any server. */
export interface ImportPlan {
  /** One for each record that is added or changed. Each carries the base that the preview showed. */
  readonly drafts: Draft[];
  /** Where the file has each row, and the path of its level. */
  readonly places: Map<Draft, FilePosition & { readonly level: string }>;
  /** References to records that the same file adds. */
  readonly joins: { readonly from: Draft; readonly input: string; readonly to: Draft }[];
  /** The heading of each slot's column, under the path of its level, a slash and its name. */
  readonly headings: Map<string, string>;
}
