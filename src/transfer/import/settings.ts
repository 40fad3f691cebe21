import type { FileChoices } from "../files/read-file.js";
import type { Convention } from "../reading/readings.js";

/** What the user has decided about one file. */
export interface ImportSettings extends FileChoices {
  /** The name of a slot, or `""` for none, by a column's heading or its number from 1. */
  readonly columns?: ReadonlyMap<string | number, string>;
  /** By the id of a column, and under `""` for all the others. */
  readonly conventions?: ReadonlyMap<string, readonly Convention[]>;
}
