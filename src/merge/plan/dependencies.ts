import { type Field, type Relation, referrersOf } from "../../schema/model.js";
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

/** `first` must be written before `then`. */
export interface Dependency {
  readonly first: RowChange;
  readonly then: RowChange;
  /** The fields of `first` that are in the way. Parking them lifts the dependency. */
  readonly holding?: { readonly kind: "unique" | "reference"; readonly fields: readonly Field[] };
  /** The foreign key of `then` that is waiting. Writing it last lifts the dependency. */
  readonly awaiting?: readonly Field[];
}

export function findDependencies(changes: readonly RowChange[]): Dependency[] {
  const speller = new TupleFormatter();
  const byModel = groupByModel(changes);
  const found: Dependency[][] = [joinDependencies(changes)];
  for (const [model, rows] of byModel) {
    for (const fields of model.uniques) found.push(uniqueDependencies(rows, fields, speller));
    for (const relation of referrersOf(model)) {
      found.push(referenceDependencies(byModel.get(relation.model) ?? [], relation, rows, speller));
    }
  }
  return found.flat().filter(({ first, then }) => first !== then);
}

/** A row exists, under its final key, before it is referred to. */
function joinDependencies(changes: readonly RowChange[]): Dependency[] {
  return changes.flatMap((then) =>
    then.joins
      .filter(({ relation, target }) => takesValues(target, relation.references))
      .map(({ target, relation }) => ({ first: target, then, awaiting: relation.fields })),
  );
}

/** A unique value is freed before it is taken. */
function uniqueDependencies(
  rows: readonly RowChange[],
  fields: readonly Field[],
  speller: TupleFormatter,
): Dependency[] {
  const holders = index(
    rows.filter((row) => freesValues(row, fields)),
    fields,
    speller,
  );
  const holding = { kind: "unique", fields } as const;
  return rows
    .filter((row) => takesValues(row, fields))
    .flatMap((then) => holders(tupleAfter(then, fields)).map((first) => ({ first, then, holding })));
}

/** A row is let go of before it is deleted or changes its key. */
function referenceDependencies(
  referring: readonly RowChange[],
  relation: Relation,
  targets: readonly RowChange[],
  speller: TupleFormatter,
): Dependency[] {
  const leaving = referring.filter((row) => freesValues(row, relation.fields));
  if (leaving.length === 0) return [];
  const referrers = index(leaving, relation.fields, speller);
  const holding = { kind: "reference", fields: relation.fields } as const;
  return targets
    .filter((row) => row.kind === "delete" || (row.kind === "update" && writes(row, relation.references)))
    .flatMap((then) =>
      referrers(tupleBefore(then, relation.references))
        // A key change carries its referrers along, so only those that are deleted need to go first.
        .filter((first) => then.kind === "delete" || first.kind === "delete")
        .map((first) => ({ first, then, holding })),
    );
}

/** Finds rows by the values that they had in these fields. */
function index(
  rows: readonly RowChange[],
  fields: readonly Field[],
  speller: TupleFormatter,
): (tuple: Tuple) => RowChange[] {
  const found = new Map<string, RowChange[]>();
  for (const row of rows) {
    const spelling = speller.format(fields, tupleBefore(row, fields));
    if (spelling !== undefined) addTo(found, foldText(spelling), row);
  }
  return (tuple) => found.get(foldText(speller.format(fields, tuple) ?? "")) ?? [];
}
