import type { Model, Provider } from "../../schema/model.js";
import type { ColumnType } from "../../values/value.js";
import type { Client } from "../client.js";
import type { Classifier } from "../failure.js";

/** What the database knows about a table, which may be more than the schema does. */
export interface TableFacts {
  readonly columns: readonly string[];
  /** How many foreign keys point at it. */
  readonly referrers: number;
}

export interface Dialect extends Classifier {
  readonly provider: Provider;
  quote(identifier: string): string;
  placeholder(index: number): string;
  /** An expression for a column's value as text. Bytes are `\x` and hexadecimal, and a list is a JSON array of texts. */
  asText(column: string, type: ColumnType): string;
  /** Absent where a write transaction already has the whole database to itself. */
  readonly locking?: {
    /** Runs first in each transaction. */
    readonly prelude: string;
    /** The prelude outlasts the transaction, so it is not for a connection that others use. */
    readonly lasting: boolean;
    /** Present where a transaction can lock a row and still read an older version of it. */
    checksum?(columns: readonly string[]): string;
  };
  /** Prisma's filter for text that holds `word`, in any case. */
  contains(word: string): object;
  /** Likewise for text that is `word`. */
  equals(word: string): object;
  /** A GLOB pattern, for a word that those two would match wrongly. */
  glob?(word: string, whole: boolean): string | undefined;
  describe(client: Client, model: Model, namespace: string | undefined): Promise<TableFacts>;
  /** A row for each column of each table and view: namespace, table, column, type, type with sizes, nullable, has a default, generated. */
  readonly columnsQuery: string;
  /** Absent where a statement cannot be stopped. `end` puts the session back as it was. */
  timeLimit?(seconds: number): { readonly begin: string; readonly end?: string };
  /** Absent where the database keeps no statistics. */
  readonly statistics?: {
    /** A row for each table: namespace, table, and about how many rows it has. */
    readonly sizesQuery: string;
    /** A row for each column that an index can be entered by: namespace, table, column, and whether by a part of its text. */
    readonly indexesQuery: string;
  };
  /** A row for each table that a rollback leaves as it is: its name, and its engine. */
  readonly noRollbackQuery?: string;
  /** The name of the database, or of its file. */
  readonly nameQuery: string;
}

export function escapeLike(word: string): string {
  return word.replace(/[\\%_]/g, "\\$&");
}
