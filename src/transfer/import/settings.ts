import type { FileChoices } from "../files/read-file.js";
import type { Convention } from "../reading/readings.js";

/** What the user has decided about one file. */
export interface ImportSettings extends FileChoices {
  /** Maps a column's heading, or its number from 1, to a target's name, or to `""` to skip the column. */
  readonly columns?: ReadonlyMap<string | number, string>;
  /** The number and date conventions by column id. The key `""` applies to all other columns. */
  readonly conventions?: ReadonlyMap<string, readonly Convention[]>;
}
