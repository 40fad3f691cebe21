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
import type { SaveContext } from "../save/validation/issue-collector.js";
import type { SaveCommand, PreparedChanges } from "../save/save-command.js";
import {
  dropDeadLinks,
  joinRestored,
  restoreMarks,
  revertAutomatic,
  giveUpTakenKeys,
  attachImages,
} from "./amendments.js";
import { clearDeadReferences, findDeadReferences } from "./dead-references.js";
import { reverseOuterRows } from "./outer-rows.js";
import { type PastRow, wasDeleted, counterOf } from "./past-rows.js";
import { restorePositions } from "./positions.js";
import { Reversal, type Skipped } from "./reversal.js";

/** The save command that reverses one history entry. */
export class Undo implements SaveCommand {
  readonly node: AggregateNode;
  readonly keys: readonly (Values | undefined)[];
  readonly restoration: NonNullable<SaveCommand["restoration"]>;
  /** The rows that the latest merge could not fully revert. */
  skipped: readonly Skipped[] = [];
  /** The aggregate level of each draft, from every merge so far. */
  readonly levels = new Map<Draft | undefined, AggregateNode>();
  /** The rows of each record, excluding those reached by a cascade or a link. */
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
      // If the key may have been reused, do not load by it: the row that has it now is a different record.
      const keyMayBeReused = wasDeleted(top)
        ? counterOf(top) && !since.undone
        : since.lapsed.has(`${record.model}/${record.key}`);
      return keyMayBeReused ? undefined : valuesOfKey(this.node.model.key, record.key);
    });

    const revived = new Map<AggregateNode, Values[]>();
    for (const row of rows.filter((each) => each.record.soft && each.record.action === "delete")) {
      for (const key of valuesOfKeys(row.node.model.key, [row.record.key])) addTo(revived, row.node, key);
    }
    this.restoration = { revived, finish: (context, merged) => this.finish(context, merged) };
  }

  readonly accepts = (confirmationHash: string): boolean => confirmationHash === this.confirmed;

  readonly mineFor = (theirs: Entity | undefined, index: number): Draft =>
    (this.reversals[index] = new Reversal(this.records[index]!, theirs, this.digest)).mine;

  private async finish(context: SaveContext, merged: Merged): Promise<PreparedChanges> {
    const drafts = new Map(this.reversals.flatMap((reversal) => [...reversal.drafts]));
    const skipped = this.reversals.flatMap((reversal) => reversal.skipped);
    const byDraft = new Map(merged.changes.map((change) => [change.draft, change]));
    const inner = this.rows.flatMap((row) => {
      const change = drafts.has(row) ? byDraft.get(drafts.get(row)) : undefined;
      return change ? [[row, change] as const] : [];
    });
    const returned = new Set(inner.map(([row]) => row).filter(wasDeleted));
    const cascaded = merged.changes.length > 0 ? this.rows.filter(({ record }) => record.swept) : [];
    const dead = await findDeadReferences(context, this.rows, returned);
    const outer = await reverseOuterRows(context, cascaded, returned, dead, this.answers, this.digest);
    this.skipped = [...skipped, ...outer.skipped];
    const conflicts = [...merged.conflicts, ...outer.conflicts];
    if (outer.declined) return { changes: [], outer: [], kept: [], conflicts };
    for (const { draft, node } of [...merged.changes, ...outer.changes.values()]) this.levels.set(draft, node);

    const reversed = new Map([...inner, ...outer.changes]);
    attachImages(reversed);
    restoreMarks(reversed);
    this.skipped = [...this.skipped, ...clearDeadReferences(reversed, dead)];
    restorePositions(merged.changes, reversed);
    await dropDeadLinks(context, reversed);
    revertAutomatic(reversed);
    joinRestored(reversed);
    await giveUpTakenKeys(context, reversed);
    raiseVersions(merged.changes);
    // `kept` is empty because the preview already showed the later changes by others.
    return {
      ...merged,
      kept: [],
      outer: [...outer.changes.values()],
      images: this.rows[0]!.since.images.all.length > 0 ? this.rows[0]!.since.images : undefined,
      conflicts,
    };
  }
}
