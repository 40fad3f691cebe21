import { type Client, type Delegate, delegateOf } from "../database/client/client.js";
import { msPerDay } from "../util/time.js";
import { insertOnce } from "./insert-once.js";
import { type TtlRecord, dropSurplus } from "./ttl-store.js";
import type { ReadCache } from "./read-cache.js";
import { sha256 } from "../util/sha256.js";

export const draftLimits = { lifetimeMs: 7 * msPerDay, perUser: 50, length: 2 * 1024 * 1024 } as const;

/** Whose drafts, and of which record. The key is empty for a new record. */
export interface DraftOwner {
  readonly userId: string;
  readonly subject: string;
  readonly key: string;
}

export interface DraftHead {
  readonly id: string;
  readonly savedAt: Date;
}

/** The unsaved forms of each user. They share the table of sessions. Each form that is opened has its own draft. */
export class Drafts {
  private readonly table: Delegate<TtlRecord & { readonly id: string }>;

  constructor(
    client: Client,
    private readonly cache: ReadCache,
  ) {
    this.table = delegateOf(client, "RegraftSession");
  }

  /** Returns false if the draft is too large. A user's oldest drafts make room for a new one. */
  async put(owner: DraftOwner, draftId: string, data: string): Promise<boolean> {
    if (data.length > draftLimits.length) return false;
    const { table } = this;
    const { userId } = owner;
    const [id, expiresAt] = [prefixOf(owner) + draftId, new Date(Date.now() + draftLimits.lifetimeMs)];
    const update = (): Promise<{ count: number }> => table.updateMany({ where: { id }, data: { data, expiresAt } });
    if ((await update()).count > 0) return true;
    if (!(await insertOnce(table, { id, userId, data, expiresAt }))) await update();
    await dropSurplus(table, "draft", userId, draftLimits.perUser);
    await table.deleteMany({ where: { expiresAt: { lt: new Date() } } });
    return true;
  }

  /** Lists the drafts of one record, newest first. */
  async list(owner: DraftOwner, take: number): Promise<DraftHead[]> {
    const prefix = prefixOf(owner);
    const rows = await this.cache.get(`${prefix}${take}`, () =>
      this.table.findMany({
        where: { userId: owner.userId, id: { startsWith: prefix } },
        select: { id: true, expiresAt: true },
        orderBy: { expiresAt: "desc" },
        take,
      }),
    );
    return rows
      .filter(({ expiresAt }) => expiresAt.getTime() > Date.now())
      .map(({ id, expiresAt }) => ({
        id: id.slice(prefix.length),
        savedAt: new Date(expiresAt.getTime() - draftLimits.lifetimeMs),
      }));
  }

  async get(owner: DraftOwner, draftId: string): Promise<string | undefined> {
    const row = isDraftId(draftId) && (await this.table.findUnique({ where: { id: prefixOf(owner) + draftId } }));
    return row && row.expiresAt.getTime() > Date.now() ? row.data : undefined;
  }

  async remove(owner: DraftOwner, draftId: string): Promise<void> {
    if (isDraftId(draftId)) await this.table.deleteMany({ where: { id: prefixOf(owner) + draftId } });
  }

  async removeAllOf(userId: string): Promise<void> {
    await this.table.deleteMany({ where: { userId, id: { startsWith: "draft:" } } });
  }
}

export function draftIdOf(formId: string): string {
  return sha256(formId, 32);
}

function isDraftId(text: string): boolean {
  return /^[\da-f]{32}$/.test(text);
}

function prefixOf({ userId, subject, key }: DraftOwner): string {
  return `draft:${sha256(JSON.stringify([userId, subject, key]), 32)}:`;
}
