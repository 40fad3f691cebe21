// How a value is spelt in an entry, and read back from one.
import { holdsFile } from "../data/reading/sweep.js";
import type { Field, Model } from "../schema/model.js";
import type { Files, Texts } from "../store/entry.js";
import { fileCodec } from "../values/files.js";
import type { Value, Values } from "../values/value.js";

/** Shorter bytes are written out. */
const shortestFile = 65;

export function isFile(model: Model, field: Field, value: Value): value is Uint8Array {
  return value instanceof Uint8Array && value.length >= shortestFile && holdsFile(model, field);
}

export function textOfValue(model: Model, field: Field, value: Value): string | null {
  return value === null ? null : (isFile(model, field, value) ? fileCodec : field.codec).show(value);
}

/** A text that is no value of its type stays a text, and so does a file that `files` lacks. */
export function valuesOfTexts(model: Model, texts: Texts, files: Files = {}): Values {
  const values: Record<string, Value> = {};
  for (const { name, codec, type } of model.fields) {
    if (!Object.hasOwn(texts, name)) continue;
    const text = texts[name] ?? null;
    const file = text !== null && type.kind === "bytes" && Object.hasOwn(files, text) ? files[text] : undefined;
    const result = text === null ? undefined : codec.parse(text, text);
    if (file !== undefined) values[name] = new Uint8Array(Buffer.from(file, "base64"));
    else values[name] = result?.kind === "value" ? result.value : text;
  }
  return values;
}
