import type { Model, Provider } from "../../schema/model.js";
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
  /** Absent where a write transaction already has the whole database to itself. */
  readonly locking?: {
    /** Runs first in each transaction. */
    readonly prelude?: string;
    quote(identifier: string): string;
    placeholder(index: number): string;
  };
  /** Prisma's filter for text that holds `word`, in any case. */
  contains(word: string): object;
  /** Likewise for text that is `word`. */
  equals(word: string): object;
  describe(client: Client, model: Model, namespace: string | undefined): Promise<TableFacts>;
  /** Lists the tables, as rows with a `name`. */
  readonly tablesQuery: string;
}

export function escapeLike(word: string): string {
  return word.replace(/[\\%_]/g, "\\$&");
}
