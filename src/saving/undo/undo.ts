import type { Answers } from "../../graph/conflict.js";
import type { Draft } from "../../graph/draft.js";
import type { Entity } from "../../graph/entity.js";
import type { Merged } from "../../graph/merge.js";
import type { Digest } from "../../graph/snapshot.js";
import { raiseVersions } from "../../graph/change.js";
import type { AggregateNode } from "../../schema/model.js";
import { valuesOfKey, valuesOfKeys } from "../../schema/row-key.js";
import { addTo } from "../../values/add-to.js";
import type { Values } from "../../values/value.js";
import type { LookUp } from "../findings.js";
import type { Intent, Prepared } from "../intent.js";
import { dropDeadLinks, joinRestored, restoreMarks, revertAutomatic } from "./amendments.js";
import { reverseOuterRows } from "./outer-rows.js";
import { type PastRow, isErased } from "./past-rows.js";
import { restorePositions } from "./positions.js";
import { Reversal, type Skipped } from "./reversal.js";

/** An entry of the history, turned round into an intent for the one write path. */
export class Undo implements Intent {
  readonly node: AggregateNode;
  readonly key?: Values;
  readonly restoration: NonNullable<Intent["restoration"]>;
  /** As of the last merge. */
  skipped: readonly Skipped[] = [];
  /** The level of each draft, in every merge so far. */
  readonly levels = new Map<Draft | undefined, AggregateNode>();
  private reversal?: Reversal;

  constructor(
    private readonly rows: readonly PastRow[],
    readonly answers: Answers,
    private readonly confirmed: string | undefined,
    private readonly digest: Digest,
  ) {
    const [{ node, record }] = rows as [PastRow];
    this.node = node;
    this.key = valuesOfKey(node.model.key, record.key);

    const revived = new Map<AggregateNode, Values[]>();
    for (const row of rows.filter((each) => each.record.soft && each.record.action === "delete")) {
      for (const key of valuesOfKeys(row.node.model.key, [row.record.key])) addTo(revived, row.node, key);
    }
    this.restoration = { revived, finish: (lookUp, merged) => this.finish(lookUp, merged) };
  }

  readonly accepts = (stamp: string): boolean => stamp === this.confirmed;

  readonly mineFor = (theirs: Entity | undefined): Draft => {
    this.reversal = new Reversal(
      this.rows.filter(({ record }) => !record.swept),
      theirs,
      this.digest,
    );
    return this.reversal.mine;
  };

  private async finish(lookUp: LookUp, merged: Merged): Promise<Prepared> {
    const { drafts, skipped } = this.reversal!;
    const byDraft = new Map(merged.changes.map((change) => [change.draft, change]));
    const inner = this.rows.flatMap((row) => {
      const change = drafts.has(row) ? byDraft.get(drafts.get(row)) : undefined;
      return change ? [[row, change] as const] : [];
    });
    const returned = new Set(inner.map(([row]) => row).filter(isErased));
    const swept = merged.changes.length > 0 ? this.rows.filter(({ record }) => record.swept) : [];
    const outer = await reverseOuterRows(lookUp, swept, returned, this.answers, this.digest);
    this.skipped = [...skipped, ...outer.skipped];

    for (const { draft, node } of [...merged.changes, ...outer.changes.values()]) this.levels.set(draft, node);

    const reversed = new Map([...inner, ...outer.changes]);
    restoreMarks(reversed);
    restorePositions(merged.changes, reversed);
    await dropDeadLinks(lookUp, reversed);
    revertAutomatic(reversed);
    joinRestored(reversed);
    raiseVersions(merged.changes);
    // Others' later changes are the point of the preview, and no news after it.
    return {
      ...merged,
      kept: [],
      outer: [...outer.changes.values()],
      conflicts: [...merged.conflicts, ...outer.conflicts],
    };
  }
}
