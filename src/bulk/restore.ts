import { amend, isRootChange, raiseVersions } from "../merge/change.js";
import { createDraft, newDraft } from "../merge/draft.js";
import { type Digest, takeSnapshot } from "../merge/snapshot.js";
import type { SaveCommand } from "../save/save-command.js";
import { type AggregateNode, isSoftDeleted } from "../schema/model.js";
import { valuesOfKeys } from "../schema/row-key.js";

/** The save command that clears the marks of soft-deleted records. Those that are not marked stay as they are. */
export function buildRestoreCommand(node: AggregateNode, keys: readonly string[], digest: Digest): SaveCommand {
  const { model } = node;
  const mark = model.softDelete!;
  return {
    node,
    keys: valuesOfKeys(model.key, keys),
    revives: true,
    answers: new Map(),
    accepts: () => false,
    mineFor: (theirs) =>
      theirs ? createDraft(node, takeSnapshot(node, theirs, digest)) : { ...newDraft(node, ""), removed: true },
    adjust(changes) {
      const marked = changes.filter((change) => isRootChange(change) && isSoftDeleted(model, change.before));
      for (const change of marked) amend(change, { [mark.name]: mark.type.softDelete!.live });
      raiseVersions(marked);
    },
  };
}
