import { type Client, type Delegate, delegateOf } from "../data/client.js";
import { insertOnce } from "./insert-once.js";

/** What one save did to one row. Values are their exact texts; null is SQL's NULL. */
export interface RowRecord {
  readonly action: "insert" | "update" | "delete";
  readonly model: string;
  readonly key: string;
  readonly before: Readonly<Record<string, string | null>>;
  readonly after: Readonly<Record<string, string | null>>;
  /** Fields that were written or deleted, and whose values are not kept: secrets and files. */
  readonly withheld: readonly string[];
  readonly links: readonly {
    readonly name: string;
    readonly added: readonly string[];
    readonly removed: readonly string[];
  }[];
}

export interface Entry {
  /** The once-only token of the form. */
  readonly token: string;
  readonly status: "pending" | "created" | "updated" | "deleted";
  readonly userId: string;
  readonly username: string;
  readonly model: string;
  readonly recordKey: string;
  readonly changes: readonly RowRecord[];
}

export type EntryHead = Pick<Entry, "status" | "recordKey">;

export class History {
  constructor(
    private readonly client: Client,
    /** Inside the database, an entry commits with the change that it records. */
    readonly inside: boolean,
  ) {}

  find(token: string): Promise<EntryHead | null> {
    return this.table().findUnique({ where: { token }, select: { status: true, recordKey: true } });
  }

  /** Writes an entry in the transaction of its change. A token that was used before fails it. */
  async addIn(transaction: Client, entry: Entry): Promise<void> {
    await this.table(transaction).createMany({ data: [rowOf(entry)] });
  }

  /** False when the token was used before. */
  claim(entry: Entry): Promise<boolean> {
    return insertOnce(this.table(), rowOf(entry));
  }

  async complete(entry: Entry): Promise<void> {
    await this.table().updateMany({ where: { token: entry.token }, data: rowOf(entry) });
  }

  async release(token: string): Promise<void> {
    await this.table().deleteMany({ where: { token, status: "pending" } });
  }

  private table(client = this.client): Delegate<EntryHead> {
    return delegateOf(client, "RegraftChange");
  }
}

function rowOf(entry: Entry): object {
  return { ...entry, changes: JSON.stringify(entry.changes), createdAt: new Date() };
}
