import { type Draft, createDraft, newDraft, rowsOf, walk } from "../merge/draft.js";
import type { Entity } from "../merge/entity.js";
import { type Digest, takeSnapshot } from "../merge/snapshot.js";
import { type AggregateNode, type OwnedNode, isOwned } from "../schema/model.js";
import { buildUndoBase, restored, revert } from "./drafts.js";
import { type PastRow, wasDeleted, wasInserted, counterOf } from "./past-rows.js";

/** A row of base, while it is being made out of theirs. */
interface BaseRow extends Entity {
  values: Entity["values"];
  links: Entity["links"];
  readonly children: Map<string, BaseRow[]>;
  parent?: BaseRow;
}

/** A row that stays as it is, because it or its place has been deleted since, or because its key is in use again. */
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

  /** `rows` come parents first. */
  constructor(
    private readonly rows: readonly PastRow[],
    theirs: Entity | undefined,
    digest: Digest,
  ) {
    const [root] = rows as [PastRow];
    const base = theirs && this.copy(root.node, theirs);
    for (const row of rows.filter((each) => !wasDeleted(each))) this.find(row);
    const returning = this.returning();
    this.rewindBase(returning);

    const mine = base && createDraft(root.node, takeSnapshot(root.node, base, digest));
    if (mine) this.match(root.node, mine);
    for (const [index, row] of returning.entries()) this.drafts.set(row, restored(row, `new${index}`));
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

  /** The deleted rows that can come back. */
  private returning(): PastRow[] {
    const claimed = new Set(this.bases.values());
    const verdicts = new Map<PastRow, boolean>();
    const returns = (row: PastRow): boolean => {
      if (!verdicts.has(row)) {
        const { home } = row;
        const holder = this.stored.get(idOf(row.node, row.record.key));
        // Another holder of a counted key is another row, unless an undo put it there.
        const counter = counterOf(row);
        const isBack =
          row.since.undone && counter?.generated
            ? true
            : holder && !claimed.has(holder) && (!counter || row.since.undone);
        const reason = isBack
          ? "back"
          : home && !this.bases.has(home) && !(wasDeleted(home) && returns(home))
            ? "homeless"
            : undefined;
        if (reason && !(home && wasDeleted(home) && !returns(home))) this.skipped.push({ row, reason });
        verdicts.set(row, !reason);
      }
      return verdicts.get(row)!;
    };
    return this.rows.filter((row) => wasDeleted(row) && returns(row));
  }

  private rewindBase(returning: readonly PastRow[]): void {
    const hasHome = ({ home }: PastRow): boolean => this.bases.has(home) || returning.includes(home!);
    const placed = new Set<BaseRow>();
    for (const row of this.rows) {
      const [base, parent] = [this.bases.get(row), this.bases.get(row.parent)];
      if (!base) continue;
      Object.assign(base, buildUndoBase(row, base));
      const moved = row.home !== row.parent;
      if (moved && !hasHome(row)) this.skipped.push({ row, reason: "homeless" });
      else if (moved || wasInserted(row)) {
        placed.add(base);
        if (parent && isOwned(row.node)) place(row.node, base, parent);
      }
    }

    // What others have put under a row that is to go, or into the one place that a row is to have, is their change.
    const forget = (parent: BaseRow | undefined, name: string): void =>
      void parent?.children.set(name, parent.children.get(name)?.filter((each) => placed.has(each)) ?? []);
    for (const row of this.rows.filter(wasInserted)) {
      for (const { relation } of row.node.children) forget(this.bases.get(row), relation.name);
    }
    for (const { node, home } of returning) {
      if (node.relation?.isList === false) forget(this.bases.get(home), node.relation.name);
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
    const { node, record, parent, home } = row;
    const [draft, base] = [this.drafts.get(row), this.bases.get(row)];
    if (!draft) return;

    // Only the topmost row is removed, so that one answer keeps all of it.
    if (record.action === "insert") draft.removed = !(parent && wasInserted(parent) && this.drafts.has(parent));
    if (base && !wasInserted(row)) revert(row, draft, base.values);

    const target = this.drafts.get(home);
    if (!target || !isOwned(node) || (base && home === parent)) return;
    const siblings = this.siblings.get(draft);
    siblings?.splice(siblings.indexOf(draft), 1);
    rowsOf(target, node).push(draft);
  }
}

/** The root was loaded by the entry's key, which a collation may spell otherwise. */
function idOf(node: AggregateNode, key: string): string {
  return node.parent ? `${node.path}/${key}` : "";
}

function place({ relation: { name } }: OwnedNode, row: BaseRow, parent: BaseRow): void {
  if (row.parent === parent) return;
  row.parent?.children.set(name, row.parent.children.get(name)?.filter((each) => each !== row) ?? []);
  parent.children.get(name)?.push(row);
  row.parent = parent;
}
