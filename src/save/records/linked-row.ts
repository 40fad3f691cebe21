import type { Values } from "../../column-types/value.js";
import type { Model } from "../../schema/model.js";

/** A row whose relations lead to other such rows. What it lacks is loaded when the developer's code first reads it. */
export interface LinkedRow {
  readonly model: Model;
  /** Lacks the fields that are blank although they are required, invalid, not generated yet, or not loaded yet. */
  values: Values;
  /** The related rows by relation name. A relation to one row is a list of at most one. */
  readonly related: Map<string, LinkedRow[]>;
  /** The row's key in the database. Absent for a new row. */
  readonly storedKey?: string;
  /** The fields and the relations of which the database has more than the row holds. */
  readonly unloaded: Set<string>;
  /** The fields and the relations that the user has changed. */
  readonly changed: Set<string>;
  /** The keys of the linked rows, by link name, where the user can change them. */
  readonly links?: ReadonlyMap<string, readonly string[]>;
  /** True for a row that is being deleted, or a new one that will not be saved. No collection lists it. */
  isLeftOut?: boolean;
  /** The row in whose collection it is edited. */
  parent?: LinkedRow;
  /** The derived fields whose values were computed from something that the user may not see. */
  withheld?: Set<string>;
  /** True when the row is outside the user's scope. */
  isOutOfScope?: boolean;
}

export function createLinkedRow(model: Model, values: Values, more: Partial<LinkedRow> = {}): LinkedRow {
  return { model, values, related: new Map(), unloaded: new Set(), changed: new Set(), ...more };
}

/** Makes `child` a row of its parent's relation with this name, and lets it lead back to the parent. */
export function attachRow(parent: LinkedRow, name: string, child: LinkedRow): void {
  const { back } = parent.model.relations.find((relation) => relation.name === name)!;
  child.parent = parent;
  child.related.set(back.name, [parent]);
  if (!child.isLeftOut) parent.related.get(name)!.push(child);
}
