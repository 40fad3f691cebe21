// Works out a row's values in a set of fields, such as a unique key, before and after a save.
import type { Field } from "../schema/model.js";
import { type Value, valueAt } from "../column-types/value.js";
import type { RowChange } from "./change.js";

/** A value that will be known only once a row is inserted. It equals itself and nothing else. */
export interface PendingValue {
  readonly pending: RowChange;
}

export type Tuple = readonly (Value | PendingValue)[];

export function isPending(value: Value | PendingValue): value is PendingValue {
  return typeof value === "object" && value !== null && "pending" in value;
}

export function tupleBefore(change: RowChange, fields: readonly Field[]): Tuple {
  return fields.map((field) => valueAt(change.before, field.name) ?? null);
}

/**
 * The row's values after the save. A parent's key counts with its old value, since changing it moves all the children
 * together.
 */
export function tupleAfter(change: RowChange, fields: readonly Field[]): Tuple {
  return fields.map((field) => {
    const join = change.joins.find(({ relation }) => relation.fields.includes(field));
    if (join) {
      const referenced = join.relation.references[join.relation.fields.indexOf(field)]?.name ?? "";
      return join.target.kind === "insert"
        ? { pending: join.target }
        : (valueAt(join.target.before, referenced) ?? null);
    }
    const set = valueAt(change.set, field.name);
    if (set !== undefined) return set;
    if (change.kind !== "insert") return valueAt(change.before, field.name) ?? null;
    if (!field.default) return null;
    return field.default.kind === "literal" ? field.default.value : { pending: change };
  });
}

/** The values that the row will really have, as far as they are known before anything is written. */
export function finalTuple(change: RowChange, fields: readonly Field[]): Tuple {
  const { parent, node } = change;
  const owner = parent && node.relation ? [{ relation: node.relation.back, target: parent }] : [];
  return fields.flatMap((field) => {
    const join = [...change.joins, ...owner].find(({ relation }) => relation.fields.includes(field));
    const referenced = join?.relation.references[join.relation.fields.indexOf(field)];
    return join && referenced ? finalTuple(join.target, [referenced]) : tupleAfter(change, [field]);
  });
}

export function writes(change: RowChange, fields: readonly Field[]): boolean {
  return fields.some(
    (field) =>
      Object.hasOwn(change.set, field.name) || change.joins.some(({ relation }) => relation.fields.includes(field)),
  );
}

/** Whether the change gives the row new values in these fields. */
export function takesValues(change: RowChange, fields: readonly Field[]): boolean {
  return change.kind === "insert" || (change.kind === "update" && writes(change, fields));
}

/** Whether the row gives up the values that it had in these fields. */
export function freesValues(change: RowChange, fields: readonly Field[]): boolean {
  return change.kind === "delete" || (change.kind === "update" && writes(change, fields));
}

/** Formats tuples as text, so that equal tuples give equal strings. */
export class TupleFormatter {
  private readonly numbers = new Map<RowChange, number>();

  /** Returns undefined for a tuple that contains NULL, because NULL equals nothing in SQL. */
  format(fields: readonly Field[], tuple: Tuple): string | undefined {
    if (tuple.includes(null)) return undefined;
    const parts = tuple.map((value, index) =>
      isPending(value) ? this.numberOf(value) : fields[index]?.codec.show(value),
    );
    return JSON.stringify(parts);
  }

  private numberOf({ pending }: PendingValue): number {
    if (!this.numbers.has(pending)) this.numbers.set(pending, this.numbers.size);
    return this.numbers.get(pending) ?? 0;
  }
}

/** Strips case, accents and trailing spaces, as many collations do. Treating such texts as equal is the safe error. */
export function foldText(text: string): string {
  return text
    .normalize("NFD")
    .replace(/\p{M}| +(?="|$)/gu, "")
    .toLowerCase();
}
