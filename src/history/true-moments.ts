import { itemTypeOf } from "../column-types/column-type.js";
import type { Value } from "../column-types/value.js";
import { joinKey, splitKey } from "../schema/key-text.js";
import type { Field, Model } from "../schema/model.js";
import type { Schema } from "../schema/schema.js";
import type { Entry, RowRecord, Texts } from "../state/entry.js";

/**
 * Converts times that were recorded in the database session's time zone to true instants. Without this, an undo would
 * restore them hours off.
 */
export function withTrueMoments(schema: Schema, entry: Entry): Entry {
  const changes = entry.changes.map((row) => {
    const model = row.trueMoments ? undefined : schema.aggregates.get(row.model)?.model;
    return model ? convertRow(model, row) : row;
  });
  return { ...entry, changes };
}

function convertRow(model: Model, row: RowRecord): RowRecord {
  const convertTexts = (texts: Texts): Texts => {
    const converted = { ...texts };
    for (const field of model.fields) {
      const text = texts[field.name];
      if (typeof text === "string") converted[field.name] = convertText(field, text);
    }
    return converted;
  };
  const convertKey = (key: string): string => {
    const parts = splitKey(key);
    if (parts?.length !== model.key.length) return key;
    return joinKey(model.key.map((field, index) => convertText(field, parts[index]!)));
  };
  return {
    ...row,
    key: convertKey(row.key),
    formerKey: row.formerKey && convertKey(row.formerKey),
    known: convertTexts(row.known),
    before: convertTexts(row.before),
    after: convertTexts(row.after),
  };
}

function convertText({ type, codec }: Field, text: string): string {
  const zone = itemTypeOf(type).sessionZone;
  const parsed = zone && codec.parse(text, text);
  if (!zone || parsed?.kind !== "value") return text;
  const convert = (value: Value): Value =>
    value instanceof Date ? zone.toMoment(value) : Array.isArray(value) ? value.map(convert) : value;
  return codec.show(convert(parsed.value));
}
