/** A row as the database held it, in texts that it takes back exactly. `database/images/exact-text.ts` defines them. */
export interface RowImage {
  /** What the save did: deleted the row, cleared its foreign key, or wrote over some of its values. */
  readonly fate: "deleted" | "cleared" | "overwritten";
  /** The table that the row lived in, which may inherit from the model's. */
  readonly table: { readonly namespace: string; readonly name: string };
  /** By column. A column that is missing has its value in the history's own record of the row, or is in `withheld`. */
  readonly values: ReadonlyMap<string, string | null>;
  /** The columns that were cleared or overwritten. */
  readonly changed: readonly string[];
  /** The columns whose values are kept nowhere: secrets, and values that are too large or may not be read. */
  readonly withheld: readonly string[];
  /** `Model/KEY`, if a model can write the row. */
  readonly record?: string;
}
