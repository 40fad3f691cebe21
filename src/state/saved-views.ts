import { type Client, type Delegate, delegateOf } from "../database/client/client.js";
import { insertOnce } from "./insert-once.js";
import type { TtlRecord } from "./ttl-store.js";
import { sha256 } from "../util/sha256.js";

/** A list or a summary. `query` is that of its address. */
export interface ViewAddress {
  readonly model: string;
  readonly page: "list" | "summary";
  readonly query: string;
}

export interface SavedView extends ViewAddress {
  readonly id: string;
  readonly name: string;
  readonly ownerId: string;
  readonly ownerName: string;
  readonly isShared: boolean;
}

/** These rows share the table of sessions, so that a database with Regraft's tables inside needs no migration. */
const never = new Date("9000-01-01T00:00:00Z");
/** Selects the rows that never expire. `expiresAt` has an index, so a query with this filter reads no sessions. */
const lasting = { expiresAt: { gt: new Date("8000-01-01T00:00:00Z") } };
/** How the data of a shared view begins. */
const sharedMark = '{"isShared":true';

/** The views that users have named, and which of them each user has pinned. */
export class SavedViews {
  private readonly table: Delegate<TtlRecord & { readonly id: string }>;

  constructor(client: Client) {
    this.table = delegateOf(client, "RegraftSession");
  }

  /** A user's own views and all shared ones, and the ids of those that the user has pinned, oldest pin first. */
  async listFor(userId: string): Promise<{ views: SavedView[]; pinned: string[] }> {
    const rows = await this.table.findMany({
      where: { ...lasting, OR: [{ userId }, { data: { startsWith: sharedMark } }] },
    });
    // A database may compare ids without regard to case.
    const views = rows
      .filter(({ id }) => id.startsWith("view:"))
      .map(({ data }) => JSON.parse(data) as SavedView)
      .filter(({ isShared, ownerId }) => isShared || ownerId === userId);
    const pinned = rows
      .flatMap(({ id, data }) =>
        views.filter((view) => id === pinIdOf(view.id, userId)).map((view) => ({ view, data })),
      )
      .sort((a, b) => Number(a.data) - Number(b.data));
    return { views, pinned: pinned.map(({ view }) => view.id) };
  }

  async put({ isShared, ...view }: SavedView): Promise<void> {
    const [id, data] = [`view:${view.id}`, JSON.stringify({ isShared, ...view })];
    if (await insertOnce(this.table, { id, userId: view.ownerId, data, expiresAt: never })) return;
    await this.table.updateMany({ where: { id }, data: { data } });
  }

  async remove(viewId: string): Promise<void> {
    await this.table.deleteMany({
      where: { ...lasting, OR: [{ id: `view:${viewId}` }, { id: { startsWith: `pin:${viewId}:` } }] },
    });
  }

  async setPinned(viewId: string, userId: string, isPinned: boolean): Promise<void> {
    const id = pinIdOf(viewId, userId);
    if (isPinned) await insertOnce(this.table, { id, userId, data: String(Date.now()), expiresAt: never });
    else await this.table.deleteMany({ where: { id } });
  }

  /** Shared views stay, because others may rely on them. */
  async removeAllOf(userId: string): Promise<void> {
    const isOwn = { OR: ["view:", "pin:"].map((prefix) => ({ id: { startsWith: prefix } })) };
    await this.table.deleteMany({ where: { userId, ...isOwn, NOT: { data: { startsWith: sharedMark } } } });
  }
}

/** Saving one address twice gives one view. */
export function viewIdOf(ownerId: string, { model, page, query }: ViewAddress): string {
  return sha256(JSON.stringify([ownerId, model, page, query]), 24);
}

function pinIdOf(viewId: string, userId: string): string {
  return `pin:${viewId}:${sha256(userId, 24)}`;
}
