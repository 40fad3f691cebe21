import type { Format } from "../column-types/formats.js";

export const fills = ["createdAt", "updatedAt", "uuid"] as const;
export type Fill = (typeof fills)[number];

/** The kinds of guess, as the option `conventions.off` names them. */
export const guessKinds = [
  "timestamps",
  "uuids",
  "numericTimes",
  "flags",
  "declaredTypes",
  "references",
  "joinTables",
] as const;
export type GuessKind = (typeof guessKinds)[number];

export type Correction = false | Fill | Format | { readonly references: string };

/** The option `conventions`. Tables and columns have the database's own names. */
export interface ConventionSettings {
  readonly off: readonly GuessKind[];
  /** By `table.column`. */
  readonly columns: ReadonlyMap<string, Correction>;
  readonly joinTables: ReadonlyMap<string, boolean>;
}

/** What a column of an introspected database is taken to mean. */
export interface ColumnConvention {
  /** The value that its application gives it without being asked. */
  readonly fill?: Fill;
  readonly format?: Format;
  /** A value that it holds, whose style new values follow. */
  readonly sample?: string;
  /** The expression for the current time, where the column holds the database's local time. */
  readonly clockSql?: string;
  /** Present when it refers to another table without a foreign key. */
  readonly reference?: {
    /** True when 0 stands for no record. */
    readonly hasZero: boolean;
    /** Its own Prisma type. The schema may have given it that of the other end. */
    readonly type: { readonly scalar: string; readonly native?: string };
  };
}

/** A table that is taken to do nothing but join two others. */
export interface JoinConvention {
  /** True when the table has no key, and its two references stand in for one. */
  readonly isKeyless: boolean;
}
