import type { ColumnType } from "../../column-types/column-type.js";
import type { Model, Provider } from "../../schema/model.js";
import type { Client } from "../client/client.js";
import type { ErrorClassifier } from "../client/database-error.js";
import type { RawQuery } from "../client/raw-query.js";

/** Facts about a table from the database, which the Prisma schema may lack. */
export interface TableFacts {
  readonly columns: readonly string[];
  /** The number of foreign keys that refer to the table. */
  readonly referrers: number;
}

export interface Dialect extends ErrorClassifier {
  readonly provider: Provider;
  readonly quote: (identifier: string) => string;
  placeholder(index: number): string;
  /** An expression for a column's value as text. Bytes are `\x` and hexadecimal, and a list is a JSON array of texts. */
  asText(column: string, type: ColumnType): string;
  /**
   * An expression for the value that a text stands for, in a type that Prisma lacks. It fails or gives NULL if the text
   * is not valid. `param` adds a parameter, and returns its placeholder.
   */
  fromText(text: string, sqlType: string, param: (value: unknown) => string): string;
  /** Aggregates whose values, each times its `unit`, add up to a column's sum without the errors of binary floats. */
  sum(column: string, type: ColumnType): readonly { readonly sql: string; readonly unit?: string }[];
  /** Present where a number column can hold other values: an expression that is NULL for those. */
  toNumber?(column: string): string;
  /** How to lock rows. Absent where a write transaction locks the whole database. */
  readonly locking?: {
    /** Runs first in each transaction. */
    readonly prelude: string;
    /** True when `prelude` outlasts the transaction, so that it must not run on a host's connection. */
    readonly lasting: boolean;
    /** An expression for a row's checksum. Present where a transaction can lock a row and still read an older version. */
    checksum?(columns: readonly string[]): string;
  };
  /** Prisma's filter for text that holds `word`, in any case. */
  contains(word: string): object;
  /** Prisma's filter for text that equals `word`, in any case. */
  equals(word: string): object;
  /** A GLOB pattern, for a word that `contains` and `equals` would match wrongly. */
  glob?(word: string, whole: boolean): string | undefined;
  /** A pattern for text that holds one of each list of characters in a row. Absent where the collation ignores accents. */
  toPattern?(characters: readonly (readonly string[])[]): string;
  describe(client: Client, model: Model, namespace: string | undefined): Promise<TableFacts>;
  /** The statements that limit the others of a transaction. `end` puts the session back as it was. */
  timeLimit(seconds: number): { readonly begin: string; readonly end?: string; readonly isolationLevel?: string };
  /** About how many rows a table has, without reading them. */
  estimateRows(query: RawQuery, table: string, namespace: string | undefined): Promise<number>;
  /** False for MySQL, which cannot prepare a SAVEPOINT statement and so needs Prisma's nested transactions. */
  readonly preparesSavepoints: boolean;
  /** Absent where sessions have no time zone. */
  readonly zone?: {
    /** Gives `offsets`: the session's offset from UTC at each of these Unix times, in seconds, with commas between. */
    offsetsQuery(seconds: readonly number[]): string;
    /** The range of time for which offsets are read. */
    readonly years: readonly [number, number];
    /** Gives `seconds`: the Unix time that the session takes its parameter for, which is a date and a time. */
    readonly unixTimeQuery: string;
  };
}

export function escapeLike(word: string): string {
  return word.replace(/[\\%_]/g, "\\$&");
}
