import { type Draft, newDraft, rowsOf, walk } from "../../merge/draft.js";
import type { AggregateNode, OwnedNode } from "../../schema/model.js";
import { assertWithin } from "../../options/limits.js";
import { isNewRowId } from "./control-names.js";

export interface DraftLocation {
  readonly node: AggregateNode;
  readonly draft: Draft;
}

/** Finds, adds and moves the rows of a draft by the names that a form gives them. */
export class DraftTree {
  private readonly stored = new Map<string, Draft>();
  private readonly added = new Map<Draft, Map<string, Draft>>();
  private readonly parents = new Map<Draft, Draft>();
  private readonly placed = new Set<Draft>();
  private lastNumber = 0;
  private newRows = 0;

  constructor(readonly root: DraftLocation) {
    walk(root.node, root.draft, (node, draft, parent) => {
      this.stored.set(`${node.path}/${draft.id}`, draft);
      if (parent) this.parents.set(draft, parent);
    });
  }

  /**
   * Finds the row at a path of alternating collection names and row ids. Naming a new row adds it, and naming a row of
   * base under another parent moves it there. A row that is not in base is never found, so a post cannot change it.
   */
  find(segments: readonly string[]): DraftLocation | undefined {
    let place = this.root;
    for (let index = 0; index < segments.length; index += 2) {
      const child = place.node.children.find(({ relation }) => relation.name === segments[index]);
      const id = segments[index + 1] ?? "";
      const draft =
        child && (isNewRowId(id) ? this.newRow(place.draft, child, id) : this.storedRow(place.draft, child, id));
      if (!child || !draft) return undefined;
      place = { node: child, draft };
    }
    return place;
  }

  add(parent: Draft, child: OwnedNode): Draft {
    return this.newRow(parent, child, `new${this.lastNumber + 1}`);
  }

  /** Returns the row and its siblings, in order. */
  siblingsOf({ node, draft }: DraftLocation): Draft[] {
    return this.parents.get(draft)?.children.get(node.relation?.name ?? "") ?? [];
  }

  move(row: DraftLocation, parent: Draft): void {
    const { node, draft } = row;
    if (this.parents.get(draft) === parent) return;
    const siblings = this.siblingsOf(row);
    siblings.splice(siblings.indexOf(draft), 1);
    parent.children.get(node.relation?.name ?? "")?.push(draft);
    this.parents.set(draft, parent);
    // Renumber a new row, because one of its new siblings may have the same id.
    if (!draft.base) draft.id = `new${++this.lastNumber}`;
  }

  private newRow(parent: Draft, child: OwnedNode, id: string): Draft {
    const known = this.added.get(parent) ?? new Map<string, Draft>();
    this.added.set(parent, known);
    const name = `${child.relation.name}/${id}`;
    const existing = known.get(name);
    if (existing) return existing;
    assertWithin("newRows", ++this.newRows);
    const draft = newDraft(child, id);
    known.set(name, draft);
    rowsOf(parent, child).push(draft);
    this.parents.set(draft, parent);
    this.lastNumber = Math.max(this.lastNumber, Number(id.slice("new".length)));
    return draft;
  }

  private storedRow(parent: Draft, child: OwnedNode, id: string): Draft | undefined {
    const draft = this.stored.get(`${child.path}/${id}`);
    if (draft && !this.placed.has(draft)) {
      this.placed.add(draft);
      this.move({ node: child, draft }, parent);
    }
    return draft;
  }
}
