// Builds the history entry of a save.
import { type Actor, system } from "../access/actor.js";
import type { Repository } from "../database/read/repository.js";
import type { UnitOfWork } from "../database/write/unit-of-work.js";
import { findOwners } from "../history/owners.js";
import { type EntryContents, buildEntryContents, maxEntryRows } from "../history/record.js";
import { listRowTransitions, readBack } from "../history/steps.js";
import { fingerprintRights } from "../history/viewpoint.js";
import { type RowChange, isRemoval, isRootChange } from "../merge/change.js";
import { keyOf } from "../schema/row-key.js";
import { type Entry, newEntryId } from "../state/entry.js";
import { type History, measureEntry } from "../state/history.js";
import type { LoggedEntry } from "./idempotency-guard.js";
import type { Saved } from "./outcome.js";
import type { SaveCommand } from "./save-command.js";

/** Describes a save before it has happened. */
export function startEntry(
  { node: { model }, keys }: SaveCommand,
  actor: Actor,
  token: string,
  undoes?: string,
): Entry {
  return {
    id: newEntryId(),
    token,
    status: "pending",
    userId: actor.user.id,
    username: actor.user.name,
    viewpoint: fingerprintRights(actor),
    model: model.name,
    recordKey: keys[0] ? keyOf(model.key, keys[0]) : "",
    undoes: undoes ?? null,
    complete: true,
    changes: [],
    createdAt: new Date(),
  };
}

/** Completes the entry. It is written here if the history is in the same database, and otherwise after the commit. */
export async function recordEntry(
  history: History,
  unit: UnitOfWork,
  saved: Saved,
  pending: Entry,
): Promise<LoggedEntry> {
  const { files, ...contents } = await readEntryContents(unit.repository, saved);
  // Generate the id while the record is locked, so that the entries of one record sort in the order of their saves.
  const entry = {
    ...pending,
    ...contents,
    id: newEntryId(),
    createdAt: new Date(),
    status: saved.action,
    recordKey: saved.key,
  };
  if (history.isInSameDatabase) {
    unit.refuseOversized(() => measureEntry(entry, files));
    await history.addIn(unit.client, entry, files);
  }
  return { entry, files };
}

async function readEntryContents(repository: Repository, saved: Saved): Promise<EntryContents> {
  const { allChanges: changes, cascaded, ranAction } = saved;
  const [root] = changes as [RowChange];
  const deletedByHook =
    saved.action === "deleted" && !changes.some((change) => isRootChange(change) && isRemoval(change));
  const vanished = deletedByHook && (await repository.visibleKeys(system, root.node.model, [saved.key])).size === 0;
  const applied = { changes, cascaded, valuesOf: saved.tree.valuesOf, vanished, withAllRoots: !!ranAction };
  // One row beyond the limit marks the entry as incomplete.
  const transitions = listRowTransitions(applied).slice(0, maxEntryRows + 1);
  // The developer's code may have written to any row of the record.
  const isOpen = saved.hooks.has("afterSave") || !!ranAction;
  await readBack(repository, isOpen ? transitions : transitions.filter(({ written }) => written));
  const contents = buildEntryContents(transitions, saved.reach, await findOwners(repository, transitions));
  if (!ranAction) return { ...contents, complete: contents.complete && cascaded.complete };
  const marked = contents.changes.map((row) =>
    row.parent === undefined
      ? { ...row, ranAction, action: row.action === "keep" ? ("update" as const) : row.action }
      : row,
  );
  return { ...contents, changes: marked, complete: false };
}
