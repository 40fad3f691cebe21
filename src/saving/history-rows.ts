import { type RowChange, isWritten } from "../graph/change.js";
import { writes } from "../graph/tuples.js";
import type { Field } from "../schema/model.js";
import { keyOf } from "../schema/row-key.js";
import type { RowRecord } from "../store/history.js";
import { type Values, valueAt } from "../values/value.js";

export function historyRows(changes: readonly RowChange[], valuesOf: (change: RowChange) => Values): RowRecord[] {
  return changes.filter(isWritten).map((change) => {
    const { kind, node, before } = change;
    const { model } = node;
    const whole = kind === "insert" || kind === "delete";
    const fields = model.fields.filter((field) => whole || writes(change, [field]));
    const isWithheld = (field: Field): boolean =>
      !model.key.includes(field) &&
      (field.secret || (field.type.kind === "list" ? field.type.item : field.type).kind === "bytes");
    const recorded = fields.filter((field) => !isWithheld(field));
    return {
      action: whole ? kind : "update",
      model: model.name,
      key: keyOf(model.key, valuesOf(change)),
      before: kind === "insert" ? {} : textsOf(recorded, before),
      after: kind === "delete" ? {} : textsOf(recorded, valuesOf(change)),
      withheld: fields.filter(isWithheld).map(({ name }) => name),
      links: change.links.map(({ link, added, removed }) => ({ name: link.name, added, removed })),
    };
  });
}

function textsOf(fields: readonly Field[], values: Values): Record<string, string | null> {
  return Object.fromEntries(
    fields.map(({ name, codec }) => {
      const value = valueAt(values, name) ?? null;
      return [name, value === null ? null : codec.show(value)];
    }),
  );
}
