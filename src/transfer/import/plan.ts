import type { Draft } from "../../merge/draft.js";
import type { ValueError } from "../../column-types/problem.js";
import type { FilePosition } from "../files/cell.js";

/** An error that blocks an import, and its position. Without a row, it concerns a whole column or the whole file. */
export interface ImportError extends Partial<FilePosition> {
  readonly column?: string;
  /** What the cell holds. */
  readonly text?: string;
  /** For an error about a whole column: the rows that it holds up. */
  readonly rows?: readonly number[];
  readonly problem: ValueError;
}

/**
 * What an import will do. It is plain data, so that it can be stored until any server process gets the confirmation.
 */
export interface ImportPlan {
  /** One draft for each record that is added or changed. Each carries the base that the preview showed. */
  readonly drafts: Draft[];
  /** The position of each draft's row in the file, and the path of its level. */
  readonly places: Map<Draft, FilePosition & { readonly level: string }>;
  /** References to records that the same file adds. */
  readonly joins: { readonly from: Draft; readonly input: string; readonly to: Draft }[];
  /** The heading of each target's column, keyed by `levelPath/targetName`. */
  readonly headings: Map<string, string>;
}
