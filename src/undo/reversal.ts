import { type Draft, createDraft, newDraft, rowsOf, walk } from "../merge/draft.js";
import type { Entity } from "../merge/entity.js";
import { type Digest, takeSnapshot } from "../merge/snapshot.js";
import { type AggregateNode, type OwnedNode, isOwned } from "../schema/model.js";
import { buildUndoBase, buildRestoredDraft, revert } from "./drafts.js";
import { type PastRow, wasDeleted, wasInserted, counterOf } from "./past-rows.js";

/** A mutable row of base, which is built by rewinding a copy of theirs. */
interface BaseRow extends Entity {
  values: Entity["values"];
  links: Entity["links"];
  readonly children: Map<string, BaseRow[]>;
  parent?: BaseRow;
}

/**
 * A row that the undo cannot fully revert, because it, its parent or a row that it refers to has been deleted since, or
 * because its key is in use again.
 */
export interface Skipped {
  readonly row: PastRow;
  readonly reason: "gone" | "homeless" | "back" | "cleared";
}

/** The undo of an entry's own aggregate, as base and mine for an ordinary merge. */
export class Reversal {
  readonly mine: Draft;
  readonly drafts = new Map<PastRow | undefined, Draft>();
  readonly skipped: Skipped[] = [];
  private readonly stored = new Map<string, BaseRow>();
  private readonly siblings = new Map<Draft, Draft[]>();
  private readonly bases = new Map<PastRow | undefined, BaseRow>();

  /** `rows` must list parents first. */
  constructor(
    private readonly rows: readonly PastRow[],
    theirs: Entity | undefined,
    digest: Digest,
  ) {
    const [root] = rows as [PastRow];
    const base = theirs && this.copy(root.node, theirs);
    for (const row of rows.filter((each) => !wasDeleted(each))) this.find(row);
    const restorable = this.findRestorableRows();
    this.rewindBase(restorable);

    const mine = base && createDraft(root.node, takeSnapshot(root.node, base, digest));
    if (mine) this.match(root.node, mine);
    for (const [index, row] of restorable.entries()) this.drafts.set(row, buildRestoredDraft(row, `new${index}`));
    for (const row of rows) this.reverse(row);
    this.mine = mine ?? this.drafts.get(root) ?? { ...newDraft(root.node, ""), removed: true };
  }

  private copy(node: AggregateNode, entity: Entity, parent?: BaseRow): BaseRow {
    const row: BaseRow = { ...entity, children: new Map(), parent };
    this.stored.set(idOf(node, entity.key), row);
    for (const child of node.children) {
      const { name } = child.relation;
      row.children.set(
        name,
        (entity.children.get(name) ?? []).map((each) => this.copy(child, each, row)),
      );
    }
    return row;
  }

  private find(row: PastRow): void {
    const { model, key } = row.record;
    const orphaned = row.parent && !row.parent.parent && !this.bases.has(row.parent);
    const base = orphaned || row.since.lapsed.has(`${model}/${key}`) ? undefined : this.stored.get(idOf(row.node, key));
    if (base) this.bases.set(row, base);
    else if (row.record.action === "update" || row.record.action === "delete") {
      this.skipped.push({ row, reason: "gone" });
    }
  }

  /** Finds the deleted rows that can be restored. */
  private findRestorableRows(): PastRow[] {
    const claimed = new Set(this.bases.values());
    const cache = new Map<PastRow, boolean>();
    const canRestore = (row: PastRow): boolean => {
      if (cache.has(row)) return cache.get(row)!;
      const { formerParent: parent } = row;
      const isParentLost = !!parent && wasDeleted(parent) && !canRestore(parent);
      const hasParent = !parent || this.bases.has(parent) || (wasDeleted(parent) && !isParentLost);
      const reason = this.isBack(row, claimed) ? "back" : hasParent ? undefined : "homeless";
      // A lost parent is reported in place of the rows under it.
      if (reason && !isParentLost) this.skipped.push({ row, reason });
      cache.set(row, !reason);
      return !reason;
    };
    return this.rows.filter((row) => wasDeleted(row) && canRestore(row));
  }

  /** Whether a deleted row exists again. `claimed` are the stored rows that match other rows of the entry. */
  private isBack(row: PastRow, claimed: ReadonlySet<BaseRow>): boolean {
    const counter = counterOf(row);
    if (row.since.undone && counter?.generated) return true;
    const holder = this.stored.get(idOf(row.node, row.record.key));
    // A row that now has the same auto-increment key is a different row, unless an undo restored it.
    return !!holder && !claimed.has(holder) && (!counter || row.since.undone);
  }

  private rewindBase(restorable: readonly PastRow[]): void {
    const hasFormerParent = ({ formerParent }: PastRow): boolean =>
      this.bases.has(formerParent) || restorable.includes(formerParent!);
    const placed = new Set<BaseRow>();
    for (const row of this.rows) {
      const [base, parent] = [this.bases.get(row), this.bases.get(row.parent)];
      if (!base) continue;
      Object.assign(base, buildUndoBase(row, base));
      const moved = row.formerParent !== row.parent;
      if (moved && !hasFormerParent(row)) this.skipped.push({ row, reason: "homeless" });
      else if (moved || wasInserted(row)) {
        placed.add(base);
        if (parent && isOwned(row.node)) moveUnder(row.node, base, parent);
      }
    }

    // Leave out of base the rows that others added under a row to be deleted, or to a one-to-one to be restored, so
    // that the merge sees them as their changes.
    const dropOthersRows = (parent: BaseRow | undefined, name: string): void =>
      void parent?.children.set(name, parent.children.get(name)?.filter((each) => placed.has(each)) ?? []);
    for (const row of this.rows.filter(wasInserted)) {
      for (const { relation } of row.node.children) dropOthersRows(this.bases.get(row), relation.name);
    }
    for (const { node, formerParent } of restorable) {
      if (node.relation?.isList === false) dropOthersRows(this.bases.get(formerParent), node.relation.name);
    }
  }

  private match(root: AggregateNode, mine: Draft): void {
    const byId = new Map<string, Draft>();
    walk(root, mine, (node, draft, parent) => {
      byId.set(idOf(node, draft.base?.key ?? ""), draft);
      if (parent && isOwned(node)) this.siblings.set(draft, rowsOf(parent, node));
    });
    for (const row of this.bases.keys()) {
      const draft = row && byId.get(idOf(row.node, row.record.key));
      if (draft) this.drafts.set(row, draft);
    }
  }

  private reverse(row: PastRow): void {
    const { node, record, parent, formerParent } = row;
    const [draft, base] = [this.drafts.get(row), this.bases.get(row)];
    if (!draft) return;

    // Only the topmost row is marked as removed, so that a single conflict covers its whole subtree.
    if (record.action === "insert") draft.removed = !(parent && wasInserted(parent) && this.drafts.has(parent));
    if (base && !wasInserted(row)) revert(row, draft, base.values);

    const target = this.drafts.get(formerParent);
    if (!target || !isOwned(node) || (base && formerParent === parent)) return;
    const siblings = this.siblings.get(draft);
    siblings?.splice(siblings.indexOf(draft), 1);
    rowsOf(target, node).push(draft);
  }
}

/**
 * The root always matches: it was loaded by the entry's key, though the collation may have matched another spelling.
 */
function idOf(node: AggregateNode, key: string): string {
  return node.parent ? `${node.path}/${key}` : "";
}

function moveUnder({ relation: { name } }: OwnedNode, row: BaseRow, parent: BaseRow): void {
  if (row.parent === parent) return;
  row.parent?.children.set(name, row.parent.children.get(name)?.filter((each) => each !== row) ?? []);
  parent.children.get(name)?.push(row);
  row.parent = parent;
}
