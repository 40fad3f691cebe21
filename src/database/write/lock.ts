import type { AggregateNode } from "../../schema/model.js";
import type { Values } from "../../column-types/value.js";
import { markUnread } from "../client/unread.js";
import type { Connection } from "../query/connection.js";
import { RawSql } from "../query/raw-sql.js";
import { StaleSnapshotError } from "./errors.js";
import { joinFieldsOf } from "../../schema/foreign-keys.js";

export type Lockable = Pick<AggregateNode, "model" | "children">;

/**
 * Locks the rows of an aggregate, from the root down. A locked row cannot be changed or deleted, and its foreign keys
 * make any insert under it wait, so what is reloaded next stays true until the commit.
 * Only that reload is sure to wait for the locks: this function may return before they are held.
 * `mayBeStale` is for a transaction that someone else began, which may be reading from an earlier snapshot.
 */
export async function lockAggregates(
  connection: Connection,
  root: Lockable,
  keys: readonly Values[],
  mayBeStale: boolean,
): Promise<void> {
  const { client, dialect } = connection;
  const { locking } = dialect;
  if (!locking) return;
  const sql = new RawSql(connection);

  const lock = async (node: Lockable, condition: string): Promise<void> => {
    const from = `FROM ${sql.table(node.model)} WHERE ${condition}`;
    const checksum = mayBeStale && locking.checksum?.(node.model.fields.map((field) => sql.columns([field])));
    if (checksum) {
      const read = async (ending: string): Promise<string> =>
        JSON.stringify(
          await client.$queryRawUnsafe(`SELECT ${checksum} AS sum ${from} ORDER BY 1 ${ending}`, ...sql.params),
        );
      if ((await read("FOR UPDATE")) !== (await read(""))) throw new StaleSnapshotError();
    } else await client.$executeRawUnsafe(markUnread(`SELECT 1 ${from} FOR UPDATE`), ...sql.params);
    for (const child of node.children) {
      const [near, far] = joinFieldsOf(child.relation);
      await lock(child, `(${sql.columns(far)}) IN (SELECT ${sql.columns(near)} ${from})`);
    }
  };
  await lock(root, sql.keyIn(root.model, keys));
}
