import type { Field, Relation } from "../../schema/model.js";
import { addTo } from "../../util/add-to.js";
import { type RowChange, groupByModel } from "../change.js";
import {
  type Tuple,
  TupleFormatter,
  foldText,
  freesValues,
  takesValues,
  tupleAfter,
  tupleBefore,
  writes,
} from "../tuples.js";
import { referrersOf } from "../../schema/foreign-keys.js";

/** `first` must be written before `then`. */
export interface Dependency {
  readonly first: RowChange;
  readonly then: RowChange;
  /** The fields of `first` that block `then`. Giving them a temporary value removes the dependency. */
  readonly holding?: { readonly kind: "unique" | "reference"; readonly fields: readonly Field[] };
  /** The foreign key of `then` that needs `first`. Writing that key last removes the dependency. */
  readonly awaiting?: readonly Field[];
}

export function findDependencies(changes: readonly RowChange[]): Dependency[] {
  const formatter = new TupleFormatter();
  const byModel = groupByModel(changes);
  const found: Dependency[][] = [joinDependencies(changes)];
  for (const [model, rows] of byModel) {
    for (const fields of model.uniques) found.push(uniqueDependencies(rows, fields, formatter));
    for (const relation of referrersOf(model)) {
      found.push(referenceDependencies(byModel.get(relation.model) ?? [], relation, rows, formatter));
    }
  }
  return found.flat().filter(({ first, then }) => first !== then);
}

/** A row must exist, with its final key, before another row refers to it. */
function joinDependencies(changes: readonly RowChange[]): Dependency[] {
  return changes.flatMap((then) =>
    then.joins
      .filter(({ relation, target }) => takesValues(target, relation.references))
      .map(({ target, relation }) => ({ first: target, then, awaiting: relation.fields })),
  );
}

/** One row must release a unique value before another row takes it. */
function uniqueDependencies(
  rows: readonly RowChange[],
  fields: readonly Field[],
  formatter: TupleFormatter,
): Dependency[] {
  const leaving = rows.filter((row) => freesValues(row, fields));
  if (leaving.length === 0) return [];
  const holders = indexByOldValues(leaving, fields, formatter);
  const holding = { kind: "unique", fields } as const;
  return rows
    .filter((row) => takesValues(row, fields))
    .flatMap((then) => holders(tupleAfter(then, fields)).map((first) => ({ first, then, holding })));
}

/** References to a row must be removed before that row is deleted or its key changes. */
function referenceDependencies(
  referring: readonly RowChange[],
  relation: Relation,
  targets: readonly RowChange[],
  formatter: TupleFormatter,
): Dependency[] {
  const leaving = referring.filter((row) => freesValues(row, relation.fields));
  if (leaving.length === 0) return [];
  const referrers = indexByOldValues(leaving, relation.fields, formatter);
  const holding = { kind: "reference", fields: relation.fields } as const;
  return targets
    .filter((row) => row.kind === "delete" || (row.kind === "update" && writes(row, relation.references)))
    .flatMap((then) =>
      referrers(tupleBefore(then, relation.references))
        // A key change cascades to the referring rows, so only the ones being deleted need to go first.
        .filter((first) => then.kind === "delete" || first.kind === "delete")
        .map((first) => ({ first, then, holding })),
    );
}

/** Returns a function that finds rows by the values that these fields had before the save. */
function indexByOldValues(
  rows: readonly RowChange[],
  fields: readonly Field[],
  formatter: TupleFormatter,
): (tuple: Tuple) => RowChange[] {
  const found = new Map<string, RowChange[]>();
  for (const row of rows) {
    const text = formatter.format(fields, tupleBefore(row, fields));
    if (text !== undefined) addTo(found, foldText(text), row);
  }
  return (tuple) => found.get(foldText(formatter.format(fields, tuple) ?? "")) ?? [];
}
