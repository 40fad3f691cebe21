import type { RowChange } from "../../graph/change.js";
import type { Answers, Conflict } from "../../graph/conflict.js";
import { type Draft, draftOf } from "../../graph/draft.js";
import type { Entity } from "../../graph/entity.js";
import { merge } from "../../graph/merge.js";
import { type Digest, snapshotOf } from "../../graph/snapshot.js";
import type { AggregateNode } from "../../schema/model.js";
import { keyOf, valuesOfKeys } from "../../schema/row-key.js";
import { addTo } from "../../values/add-to.js";
import type { LookUp } from "../findings.js";
import { baseOf, restored, revert } from "./drafts.js";
import { type PastRow, isErased } from "./past-rows.js";
import type { Skipped } from "./reversal.js";

export interface OuterRows {
  readonly changes: ReadonlyMap<PastRow, RowChange>;
  readonly conflicts: readonly Conflict[];
  readonly skipped: readonly Skipped[];
}

/**
 * Takes back what cascades and links did outside the aggregate, with a merge for each row. A row that an undo brought
 * back is left alone: the cascade that took it once will take it again. `returned` are the rows that are back.
 */
export async function reverseOuterRows(
  lookUp: LookUp,
  rows: readonly PastRow[],
  returned: Set<PastRow>,
  answers: Answers,
  digest: Digest,
): Promise<OuterRows> {
  const stored = await load(
    lookUp,
    rows.filter(({ record }) => record.action === "update"),
  );
  const changes = new Map<PastRow, RowChange>();
  const [conflicts, skipped]: [Conflict[], Skipped[]] = [[], []];

  for (const [index, row] of rows.entries()) {
    const { node, record, parent } = row;
    if (parent && isErased(parent) && !returned.has(parent)) continue;
    const theirs = stored.get(row);
    let mine: Draft;
    if (isErased(row)) {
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
  return { changes, conflicts, skipped };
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
