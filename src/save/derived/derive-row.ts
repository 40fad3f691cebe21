import type { Parsed } from "../../column-types/codec.js";
import type { Field, Relation } from "../../schema/model.js";
import { parseReturnedValue } from "../records/given-values.js";
import type { LinkedRow } from "../records/linked-row.js";
import type { CallOptions, RecordReader } from "../records/record-reader.js";
import type { ValueError } from "../../column-types/problem.js";
import { type Value, type Values, valueAt } from "../../column-types/value.js";

export interface Derived {
  readonly field: Field;
  /** Absent when the function needs a value that is not there yet. */
  readonly result?: Parsed;
}

/** Computes a row's derived fields and puts them into the row. One that reads another waits for it. */
export async function deriveRow(
  reader: RecordReader,
  row: LinkedRow,
  onFollow?: (field: Field, source: LinkedRow, relation: Relation) => void,
): Promise<Derived[]> {
  const done = new Map<Field, Derived>();
  const derive = async (field: Field, waiting: readonly Field[]): Promise<void> => {
    const optionPath = `models.${row.model.name}.fields.${field.name}.derive`;
    let needed: Field | undefined;
    const options: CallOptions = {
      optionPath,
      onRead(source, member) {
        if ("target" in member) {
          assertOwned(member);
          return onFollow?.(field, source, member);
        }
        const isPending = source === row && member.derive && !done.has(member);
        if (isPending && member !== field && !waiting.includes(member)) needed ??= member;
      },
    };
    const calling = reader.call(() => field.derive!(reader.view(row)), options);
    const called = await calling.catch((error: unknown) => {
      if (!needed) throw error;
    });
    if (needed || !called) {
      await derive(needed!, [...waiting, field]);
      return derive(field, waiting);
    }

    const result = called.isIncomplete ? undefined : parseReturnedValue(field, called.value ?? null);
    const values = { ...row.values };
    if (result?.kind === "value") values[field.name] = result.value;
    else delete values[field.name];
    row.values = values;
    row.unloaded.delete(field.name);
    if (called.isWithheld) (row.withheld ??= new Set()).add(field.name);
    done.set(field, { field, result });
  };
  for (const field of row.model.fields) if (field.derive && !done.has(field)) await derive(field, []);
  return [...done.values()];
}

/** A change to any other record would not reach the derived value, which would then be wrong. */
function assertOwned({ name, model, target, back }: Relation): void {
  if (target.owners.includes(back)) return;
  throw new TypeError(
    `It reads "${name}", which ${model.name} does not own, so the value could not be kept right. ` +
      `Copy what it needs with "suggest", or show the value with "computed".`,
  );
}

export function differs({ name, codec }: Field, stored: Values, value: Value): boolean {
  const old = valueAt(stored, name) ?? null;
  return (old === null) !== (value === null) || codec.show(old) !== codec.show(value);
}

export function cannotHold({ label }: Field, cause: ValueError): ValueError {
  return { code: "cannotDerive", params: { field: label }, cause };
}
