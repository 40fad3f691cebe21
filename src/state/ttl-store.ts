import { type Client, type Delegate, delegateOf } from "../database/client/client.js";
import { insertOnce } from "./insert-once.js";
import type { ReadCache } from "./read-cache.js";
import { sha256 } from "../util/sha256.js";

export interface TtlRecord {
  readonly userId: string | null;
  readonly data: string;
  readonly expiresAt: Date;
}

const partLength = 4_000_000;

/** Expiring records that are looked up by a secret: sessions, sign-in links, saved forms, and pending edits and imports. */
export class TtlStore {
  private readonly table: Delegate<TtlRecord>;

  constructor(
    client: Client,
    private readonly kind: "session" | "link" | "edit" | "import" | "saved",
    /** A user's oldest records make room for new ones. */
    private readonly maxPerUser?: number,
    private readonly cache?: ReadCache,
  ) {
    this.table = delegateOf(client, "RegraftSession");
  }

  async get(secret: string): Promise<TtlRecord | undefined> {
    const id = this.idOf(secret);
    const read = (): Promise<TtlRecord | null> => this.table.findUnique({ where: { id } });
    const record = await (this.cache?.get(id, read) ?? read());
    return record && record.expiresAt.getTime() > Date.now() ? record : undefined;
  }

  /** Adding a record also deletes the expired ones, so the table needs no cleanup timer. */
  async add(secret: string, record: TtlRecord): Promise<void> {
    await this.table.deleteMany({ where: { expiresAt: { lt: new Date() } } });
    if (!(await insertOnce(this.table, { id: this.idOf(secret), ...record }))) await this.update(secret, record);
    if (this.maxPerUser && record.userId !== null) {
      await dropSurplus(this.table, this.kind, record.userId, this.maxPerUser);
    }
  }

  /** As `add`, for data of any length. It takes several records, because MariaDB refuses a statement of more than 16 MB. */
  async addLong(secret: string, record: TtlRecord): Promise<void> {
    // Write the first part last, and always end with a short part, so that a reader never finds partial content.
    for (let part = Math.floor(record.data.length / partLength); part >= 0; part--) {
      const data = record.data.slice(part * partLength, (part + 1) * partLength);
      await this.add(nameOfPart(secret, part), { ...record, data });
    }
  }

  async getLong(secret: string): Promise<string | undefined> {
    const parts: string[] = [];
    while (parts.length === 0 || parts.at(-1)!.length === partLength) {
      const record = await this.get(nameOfPart(secret, parts.length));
      if (!record) return undefined;
      parts.push(record.data);
    }
    return parts.join("");
  }

  /** False when there is no such record. */
  async update(secret: string, data: Partial<TtlRecord>): Promise<boolean> {
    return (await this.table.updateMany({ where: { id: this.idOf(secret) }, data })).count > 0;
  }

  /** Removes and returns the record. Of concurrent callers, only one gets it. */
  async take(secret: string): Promise<TtlRecord | undefined> {
    const record = await this.get(secret);
    return (await this.remove(secret)) ? record : undefined;
  }

  /** False when there was no such record. */
  async remove(secret: string): Promise<boolean> {
    return (await this.table.deleteMany({ where: { id: this.idOf(secret) } })).count > 0;
  }

  async removeAllOf(userId: string): Promise<void> {
    await this.table.deleteMany({ where: { userId, id: { startsWith: `${this.kind}:` } } });
  }

  /** The secret is hashed, so that someone who can read the table cannot use it to sign in. */
  private idOf(secret: string): string {
    return `${this.kind}:${sha256(secret)}`;
  }
}

function nameOfPart(secret: string, part: number): string {
  return part === 0 ? secret : `${secret} ${part}`;
}

/** Deletes a user's records of one kind, except the `max` that expire last. */
export async function dropSurplus(
  table: Delegate<TtlRecord>,
  kind: string,
  userId: string,
  max: number,
): Promise<void> {
  const surplus = await (table as Delegate<TtlRecord & { readonly id: string }>).findMany({
    where: { userId, id: { startsWith: `${kind}:` } },
    select: { id: true },
    orderBy: { expiresAt: "desc" },
    skip: max,
    take: 500,
  });
  if (surplus.length > 0) await table.deleteMany({ where: { id: { in: surplus.map(({ id }) => id) } } });
}
