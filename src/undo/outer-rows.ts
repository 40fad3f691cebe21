import type { RowChange } from "../merge/change.js";
import { type Answers, type Conflict, Conflicts } from "../merge/conflict.js";
import { type Difference, diffRow, fingerprint } from "../merge/difference.js";
import { type Draft, createDraft } from "../merge/draft.js";
import type { Entity } from "../merge/entity.js";
import { merge } from "../merge/merge.js";
import { type Digest, takeSnapshot } from "../merge/snapshot.js";
import type { AggregateNode } from "../schema/model.js";
import { keyOf, valuesOfKeys } from "../schema/row-key.js";
import { addTo } from "../util/add-to.js";
import type { SaveContext } from "../save/validation/issue-collector.js";
import type { DeadReferences } from "./dead-references.js";
import { buildUndoBase, buildRestoredDraft, revert } from "./drafts.js";
import { type PastRow, wasDeleted, wasInserted } from "./past-rows.js";
import type { Skipped } from "./reversal.js";

export interface OuterRows {
  readonly changes: ReadonlyMap<PastRow, RowChange>;
  readonly conflicts: readonly Conflict[];
  readonly skipped: readonly Skipped[];
  /** True when the user chose to cancel the undo rather than lose later changes to rows that a cascade would delete. */
  readonly declined: boolean;
}

/**
 * Reverses what cascades and links did outside the aggregate, merging each row separately. A row that an earlier undo
 * restored is left for the cascade to delete again, after asking the user if it has changed since. `returned` are the
 * rows that are restored.
 */
export async function reverseOuterRows(
  context: SaveContext,
  rows: readonly PastRow[],
  returned: Set<PastRow>,
  dead: DeadReferences,
  answers: Answers,
  digest: Digest,
): Promise<OuterRows> {
  const stored = await load(
    context,
    rows.filter((row) => !wasDeleted(row) && !row.since.lapsed.has(`${row.record.model}/${row.record.key}`)),
  );
  const changes = new Map<PastRow, RowChange>();
  const [conflicts, skipped, lostChanges]: [Conflict[], Skipped[], Difference[]] = [[], [], []];

  for (const [index, row] of rows.entries()) {
    const { node, record, parent } = row;
    if (parent && wasDeleted(parent) && !returned.has(parent)) continue;
    const theirs = stored.get(row);
    let mine: Draft;
    if (wasInserted(row)) {
      const now = theirs && takeSnapshot(node, theirs, digest);
      const then = theirs && takeSnapshot(node, { ...theirs, values: buildUndoBase(row, theirs).values }, digest);
      if (now && then) lostChanges.push(...diffRow(node, then, now).map((each) => ({ ...each, node, row: now })));
      continue;
    } else if (wasDeleted(row) && dead.get(row)?.some(({ optional }) => !optional)) {
      skipped.push({ row, reason: "homeless" });
      continue;
    } else if (wasDeleted(row)) {
      mine = buildRestoredDraft(row, `new${index}`);
      returned.add(row);
    } else if (theirs) {
      const base = { ...theirs, ...buildUndoBase(row, theirs) };
      revert(row, (mine = createDraft(node, takeSnapshot(node, base, digest))), base.values);
    } else {
      if (record.action === "update" && row.image?.fate !== "deleted") skipped.push({ row, reason: "gone" });
      continue;
    }
    const merged = merge(node, mine, theirs, answers, digest, new Date());
    conflicts.push(...merged.conflicts);
    if (merged.changes[0]) changes.set(row, merged.changes[0]);
  }

  const warning = new Conflicts(answers, digest);
  const [first] = lostChanges;
  const side =
    first &&
    warning.raise(
      first.node,
      createDraft(first.node, first.row),
      { kind: "stale", differences: lostChanges },
      fingerprint(lostChanges),
    );
  return { changes, conflicts: [...conflicts, ...warning.found], skipped, declined: side === "theirs" };
}

async function load({ repository, actor, lock }: SaveContext, rows: readonly PastRow[]): Promise<Map<PastRow, Entity>> {
  const byNode = new Map<AggregateNode, PastRow[]>();
  for (const row of rows) addTo(byNode, row.node, row);

  const entities = new Map<PastRow, Entity>();
  for (const [node, own] of byNode) {
    const { model } = node;
    const keys = valuesOfKeys(
      model.key,
      own.map(({ record }) => record.key),
    );
    await lock?.(node, keys);
    const found = await repository.find(actor, model, model.key, keys, [...model.fields]);
    const byKey = new Map(found.map((values) => [keyOf(model.key, values), values]));
    for (const row of own) {
      const { key } = row.record;
      const values = byKey.get(key);
      if (values) entities.set(row, { key, values, children: new Map(), links: new Map(), partial: [] });
    }
  }
  return entities;
}
