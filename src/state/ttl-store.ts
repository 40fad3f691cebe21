import { createHash } from "node:crypto";
import { type Client, type Delegate, delegateOf } from "../database/client/client.js";
import { insertOnce } from "./insert-once.js";

export interface TtlRecord {
  readonly userId: string | null;
  readonly data: string;
  readonly expiresAt: Date;
}

/** Records that are found by a secret and then lapse: sign-ins, sign-in links, and edits and imports that wait. */
export class TtlStore {
  private readonly table: Delegate<TtlRecord>;

  constructor(
    client: Client,
    private readonly kind: "session" | "link" | "edit" | "import",
  ) {
    this.table = delegateOf(client, "RegraftSession");
  }

  async get(secret: string): Promise<TtlRecord | undefined> {
    const record = await this.table.findUnique({ where: { id: this.idOf(secret) } });
    return record && record.expiresAt.getTime() > Date.now() ? record : undefined;
  }

  /** Each new record clears out the lapsed ones, so the table needs no timer. */
  async add(secret: string, record: TtlRecord): Promise<void> {
    await this.table.deleteMany({ where: { expiresAt: { lt: new Date() } } });
    if (!(await insertOnce(this.table, { id: this.idOf(secret), ...record }))) await this.update(secret, record);
  }

  /** False when there is no such record. */
  async update(secret: string, data: Partial<TtlRecord>): Promise<boolean> {
    return (await this.table.updateMany({ where: { id: this.idOf(secret) }, data })).count > 0;
  }

  /** Gives the record to one caller only, however many ask at once. */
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

  /** Hashed, so that reading the table signs nobody in. */
  private idOf(secret: string): string {
    return `${this.kind}:${createHash("sha256").update(secret).digest("hex")}`;
  }
}
