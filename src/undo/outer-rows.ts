import type { RowChange } from "../merge/change.js";
import { type Answers, type Conflict, Conflicts } from "../merge/conflict.js";
import { type Difference, alterationsOf, fingerprint } from "../merge/difference.js";
import { type Draft, draftOf } from "../merge/draft.js";
import type { Entity } from "../merge/entity.js";
import { merge } from "../merge/merge.js";
import { type Digest, snapshotOf } from "../merge/snapshot.js";
import type { AggregateNode } from "../schema/model.js";
import { keyOf, valuesOfKeys } from "../schema/row-key.js";
import { addTo } from "../util/add-to.js";
import type { LookUp } from "../save/validation/findings.js";
import type { DeadReferences } from "./dead-references.js";
import { baseOf, restored, revert } from "./drafts.js";
import { type PastRow, isErased, isFresh } from "./past-rows.js";
import type { Skipped } from "./reversal.js";

export interface OuterRows {
  readonly changes: ReadonlyMap<PastRow, RowChange>;
  readonly conflicts: readonly Conflict[];
  readonly skipped: readonly Skipped[];
  /** The user would rather undo nothing than lose what has changed in rows that a cascade would take. */
  readonly declined: boolean;
}

/**
 * Takes back what cascades and links did outside the aggregate, with a merge for each row. A row that an undo brought
 * back is left to the cascade that took it once, after asking if it has changed since. `returned` are the rows that are back.
 */
export async function reverseOuterRows(
  lookUp: LookUp,
  rows: readonly PastRow[],
  returned: Set<PastRow>,
  dead: DeadReferences,
  answers: Answers,
  digest: Digest,
): Promise<OuterRows> {
  const stored = await load(
    lookUp,
    rows.filter((row) => !isErased(row) && !row.since.lapsed.has(`${row.record.model}/${row.record.key}`)),
  );
  const changes = new Map<PastRow, RowChange>();
  const [conflicts, skipped, doomed]: [Conflict[], Skipped[], Difference[]] = [[], [], []];

  for (const [index, row] of rows.entries()) {
    const { node, record, parent } = row;
    if (parent && isErased(parent) && !returned.has(parent)) continue;
    const theirs = stored.get(row);
    let mine: Draft;
    if (isFresh(row)) {
      const now = theirs && snapshotOf(node, theirs, digest);
      const then = theirs && snapshotOf(node, { ...theirs, values: baseOf(row, theirs).values }, digest);
      if (now && then) doomed.push(...alterationsOf(node, then, now).map((each) => ({ ...each, node, row: now })));
      continue;
    } else if (isErased(row) && dead.get(row)?.some(({ optional }) => !optional)) {
      skipped.push({ row, reason: "homeless" });
      continue;
    } else if (isErased(row)) {
      mine = restored(row, `new${index}`);
      returned.add(row);
    } else if (theirs) {
      const base = { ...theirs, ...baseOf(row, theirs) };
      revert(row, (mine = draftOf(node, snapshotOf(node, base, digest))), base.values);
    } else {
      if (record.action === "update") skipped.push({ row, reason: "gone" });
      continue;
    }
    const merged = merge(node, mine, theirs, answers, digest, new Date());
    conflicts.push(...merged.conflicts);
    if (merged.changes[0]) changes.set(row, merged.changes[0]);
  }

  const warning = new Conflicts(answers, digest);
  const [first] = doomed;
  const side =
    first &&
    warning.raise(
      first.node,
      draftOf(first.node, first.row),
      { kind: "stale", differences: doomed },
      fingerprint(doomed),
    );
  return { changes, conflicts: [...conflicts, ...warning.found], skipped, declined: side === "theirs" };
}

async function load({ repository, actor, lock }: LookUp, rows: readonly PastRow[]): Promise<Map<PastRow, Entity>> {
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
