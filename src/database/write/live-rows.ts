import { type RowChange, groupByModel } from "../../merge/change.js";
import type { Model } from "../../schema/model.js";
import { hasNull, keyOf, rename } from "../../schema/row-key.js";
import type { Values } from "../../column-types/value.js";
import { referrersOf } from "../../schema/foreign-keys.js";

/** The values that each row of a save has in the database at this moment. Keys change as the statements run. */
export class LiveRows {
  private readonly values = new Map<RowChange, Values>();
  private readonly byModel: ReadonlyMap<Model, readonly RowChange[]>;

  constructor(changes: readonly RowChange[]) {
    this.byModel = groupByModel(changes);
  }

  of(change: RowChange): Values {
    return this.values.get(change) ?? change.before;
  }

  /** What the change writes, with its foreign keys taken from the rows that they now point at. */
  resolve(change: RowChange): Values {
    const joined = change.joins.map(({ relation, target }) =>
      rename(relation.references, relation.fields, this.of(target)),
    );
    return Object.assign({}, change.set, ...joined) as Values;
  }

  /** Records a write, and applies it to the rows that refer to this one, as ON UPDATE CASCADE did in the database. */
  wrote(change: RowChange, written: Values): void {
    const old = this.of(change);
    const now = { ...old, ...written };
    this.values.set(change, now);
    for (const { model, fields, references } of referrersOf(change.node.model)) {
      if (hasNull(references, old) || keyOf(references, old) === keyOf(references, now)) continue;
      const oldKey = keyOf(fields, rename(references, fields, old));
      for (const row of this.byModel.get(model) ?? []) {
        const current = this.of(row);
        if (!hasNull(fields, current) && keyOf(fields, current) === oldKey) {
          this.wrote(row, rename(references, fields, now));
        }
      }
    }
  }
}
