import type { Answers } from "../merge/conflict.js";
import type { Draft } from "../merge/draft.js";
import type { Entity } from "../merge/entity.js";
import type { Merged } from "../merge/merge.js";
import type { Digest } from "../merge/snapshot.js";
import { raiseVersions } from "../merge/change.js";
import type { AggregateNode } from "../schema/model.js";
import { valuesOfKey, valuesOfKeys } from "../schema/row-key.js";
import { addTo } from "../util/add-to.js";
import type { Values } from "../column-types/value.js";
import type { SaveContext } from "../save/validation/findings.js";
import type { SaveCommand, PreparedChanges } from "../save/save-command.js";
import { dropDeadLinks, joinRestored, restoreMarks, revertAutomatic, giveUpTakenKeys } from "./amendments.js";
import { clearDeadReferences, findDeadReferences } from "./dead-references.js";
import { reverseOuterRows } from "./outer-rows.js";
import { type PastRow, wasDeleted, counterOf } from "./past-rows.js";
import { restorePositions } from "./positions.js";
import { Reversal, type Skipped } from "./reversal.js";

/** An entry of the history, turned round into an intent for the one write path. */
export class Undo implements SaveCommand {
  readonly node: AggregateNode;
  readonly keys: readonly (Values | undefined)[];
  readonly restoration: NonNullable<SaveCommand["restoration"]>;
  /** As of the last merge. */
  skipped: readonly Skipped[] = [];
  /** The level of each draft, in every merge so far. */
  readonly levels = new Map<Draft | undefined, AggregateNode>();
  /** The rows of each record, without those that were swept along. */
  private readonly records: PastRow[][];
  private readonly reversals: Reversal[] = [];

  constructor(
    private readonly rows: readonly PastRow[],
    readonly answers: Answers,
    private readonly confirmed: string | undefined,
    private readonly digest: Digest,
  ) {
    const byTop = new Map<PastRow, PastRow[]>();
    const topOf = (row: PastRow): PastRow => (row.parent ? topOf(row.parent) : row);
    for (const row of rows) if (!row.record.swept) addTo(byTop, topOf(row), row);
    this.records = [...byTop.values()];
    this.node = rows[0]!.node;
    this.keys = [...byTop.keys()].map((top) => {
      const { record, since } = top;
      // Whatever holds the key now is another record.
      const another = wasDeleted(top)
        ? counterOf(top) && !since.undone
        : since.lapsed.has(`${record.model}/${record.key}`);
      return another ? undefined : valuesOfKey(this.node.model.key, record.key);
    });

    const revived = new Map<AggregateNode, Values[]>();
    for (const row of rows.filter((each) => each.record.soft && each.record.action === "delete")) {
      for (const key of valuesOfKeys(row.node.model.key, [row.record.key])) addTo(revived, row.node, key);
    }
    this.restoration = { revived, finish: (lookUp, merged) => this.finish(lookUp, merged) };
  }

  readonly accepts = (stamp: string): boolean => stamp === this.confirmed;

  readonly mineFor = (theirs: Entity | undefined, index: number): Draft =>
    (this.reversals[index] = new Reversal(this.records[index]!, theirs, this.digest)).mine;

  private async finish(lookUp: SaveContext, merged: Merged): Promise<PreparedChanges> {
    const drafts = new Map(this.reversals.flatMap((reversal) => [...reversal.drafts]));
    const skipped = this.reversals.flatMap((reversal) => reversal.skipped);
    const byDraft = new Map(merged.changes.map((change) => [change.draft, change]));
    const inner = this.rows.flatMap((row) => {
      const change = drafts.has(row) ? byDraft.get(drafts.get(row)) : undefined;
      return change ? [[row, change] as const] : [];
    });
    const returned = new Set(inner.map(([row]) => row).filter(wasDeleted));
    const swept = merged.changes.length > 0 ? this.rows.filter(({ record }) => record.swept) : [];
    const dead = await findDeadReferences(lookUp, this.rows, returned);
    const outer = await reverseOuterRows(lookUp, swept, returned, dead, this.answers, this.digest);
    this.skipped = [...skipped, ...outer.skipped];
    const conflicts = [...merged.conflicts, ...outer.conflicts];
    if (outer.declined) return { changes: [], outer: [], kept: [], conflicts };
    for (const { draft, node } of [...merged.changes, ...outer.changes.values()]) this.levels.set(draft, node);

    const reversed = new Map([...inner, ...outer.changes]);
    restoreMarks(reversed);
    this.skipped = [...this.skipped, ...clearDeadReferences(reversed, dead)];
    restorePositions(merged.changes, reversed);
    await dropDeadLinks(lookUp, reversed);
    revertAutomatic(reversed);
    joinRestored(reversed);
    await giveUpTakenKeys(lookUp, reversed);
    raiseVersions(merged.changes);
    // Others' later changes are the point of the preview, and no news after it.
    return {
      ...merged,
      kept: [],
      outer: [...outer.changes.values()],
      conflicts,
    };
  }
}
