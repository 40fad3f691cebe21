// Erases what the history holds about one record and the rows that it owns.
import { randomUUID } from "node:crypto";
import type { Actor } from "../access/actor.js";
import { type RowRecord, blankRow, newEntryId } from "../state/entry.js";
import type { History } from "../state/history.js";
import { type ErasurePlan, findErasable } from "./erasure-plan.js";
import { fingerprintRights } from "./viewpoint.js";

/** Returns the id of the entry that records the erasure. */
export async function erase(history: History, actor: Actor, { model, key, entries }: ErasurePlan): Promise<string> {
  const id = newEntryId();
  // Written first, so that nothing is ever erased without a trace.
  await history.add(
    {
      id,
      token: randomUUID(),
      status: "updated",
      userId: actor.user.id,
      username: actor.user.name,
      viewpoint: fingerprintRights(actor),
      model: model.name,
      recordKey: key,
      undoes: null,
      complete: false,
      changes: [{ ...blankRow, action: "update", erasure: true, model: model.name, namespace: model.namespace, key }],
      createdAt: new Date(),
    },
    {},
  );
  // Oldest first, so that an erasure that was cut off can still find the former keys when it is repeated.
  for (const each of entries.toSorted((a, b) => a.id.localeCompare(b.id))) {
    await history.removeRows(each.id, (entry) => omitRows(entry.changes, findErasable(entry, model, each.key)));
  }
  return id;
}

function omitRows(rows: readonly RowRecord[], omitted: ReadonlySet<RowRecord>): RowRecord[] {
  const kept = rows.filter((row) => !omitted.has(row));
  const indexes = new Map(kept.map((row, index) => [row, index]));
  const moved = (index = -1): number | undefined => indexes.get(rows[index]!);
  return kept.map((row, index) => ({
    ...row,
    parent: moved(row.parent),
    formerParent: moved(row.formerParent),
    partlyErased: index === 0 || undefined,
  }));
}
