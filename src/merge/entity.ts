import type { Values } from "../column-types/value.js";

/** A row as the database holds it, with all the rows that it owns. */
export interface Entity {
  readonly key: string;
  readonly values: Values;
  /** Owned rows by relation name. A one-to-one is a list of at most one. */
  readonly children: ReadonlyMap<string, readonly Entity[]>;
  /** The keys of linked rows, by link name. */
  readonly links: ReadonlyMap<string, readonly string[]>;
  /** The names of the collections and links that may have more rows than were loaded. */
  readonly partial: readonly string[];
  /** The owned and linked rows that the user may not see, by relation name, in the shape that rules and hooks get. */
  readonly outOfScopeRows?: ReadonlyMap<string, readonly Readonly<Record<string, unknown>>[]>;
}
