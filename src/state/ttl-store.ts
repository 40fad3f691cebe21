import { createHash } from "node:crypto";
import { type Client, type Delegate, delegateOf } from "../database/client/client.js";
import { insertOnce } from "./insert-once.js";

export interface TtlRecord {
  readonly userId: string | null;
  readonly data: string;
  readonly expiresAt: Date;
}

/** Expiring records that are looked up by a secret: sessions, sign-in links, saved forms, and pending edits and imports. */
export class TtlStore {
  private readonly table: Delegate<TtlRecord>;

  constructor(
    client: Client,
    private readonly kind: "session" | "link" | "edit" | "import" | "saved",
  ) {
    this.table = delegateOf(client, "RegraftSession");
  }

  async get(secret: string): Promise<TtlRecord | undefined> {
    const record = await this.table.findUnique({ where: { id: this.idOf(secret) } });
    return record && record.expiresAt.getTime() > Date.now() ? record : undefined;
  }

  /** Adding a record also deletes the expired ones, so the table needs no cleanup timer. */
  async add(secret: string, record: TtlRecord): Promise<void> {
    await this.table.deleteMany({ where: { expiresAt: { lt: new Date() } } });
    if (!(await insertOnce(this.table, { id: this.idOf(secret), ...record }))) await this.update(secret, record);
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
    return `${this.kind}:${createHash("sha256").update(secret).digest("hex")}`;
  }
}
