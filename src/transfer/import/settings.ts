import type { FileChoices } from "../files/read-file.js";
import { normalizeHeading } from "../headings.js";
import type { OfferKind } from "../reading/offers.js";
import type { Convention } from "../reading/readings.js";

/** What the user has decided about one file. */
export interface ImportSettings extends FileChoices {
  /** Maps a column's heading, or its number from 1, to a target's name, or to `""` to skip the column. */
  readonly columns?: ReadonlyMap<string | number, string>;
  /** The number and date conventions by column id. The key `""` applies to all other columns. */
  readonly conventions?: ReadonlyMap<string, readonly Convention[]>;
  /** The offers that are accepted, by column id as in `conventions`. */
  readonly accepted?: ReadonlyMap<string, readonly OfferKind[]>;
  /** What to do with rows that look like totals or repeated headings. Until it is set, they are errors. */
  readonly totals?: (typeof totalsChoices)[number];
}

export const totalsChoices = ["skip", "keep"] as const;

/** The choices for one column, followed by those for all. */
export function findChoices<Choice>(all: ReadonlyMap<string, readonly Choice[]> | undefined, id: string): Choice[] {
  const isOwn = (key: string): boolean =>
    key !== "" && (key === id || (normalizeHeading(key) !== "" && normalizeHeading(key) === normalizeHeading(id)));
  return [...[...(all ?? [])].flatMap(([key, choices]) => (isOwn(key) ? choices : [])), ...(all?.get("") ?? [])];
}
