// Converts values to the texts stored in a history entry, and back.
import { holdsFile } from "../database/read/cascaded-rows.js";
import type { Field, Model } from "../schema/model.js";
import type { Files, Texts } from "../state/entry.js";
import { fileCodec } from "../column-types/files.js";
import type { Value, Values } from "../column-types/value.js";
import { msPerDay } from "../util/time.js";

/** Byte values shorter than this are stored inline rather than as files. */
const minFileBytes = 65;

export function isFile(model: Model, field: Field, value: Value): value is Uint8Array {
  return value instanceof Uint8Array && value.length >= minFileBytes && holdsFile(model, field);
}

export function textOfValue(model: Model, field: Field, value: Value): string | null {
  // SQLite lets a date column hold a time of day, which the date codec would drop.
  if (field.storedText && field.type.control === "date" && value instanceof Date && value.getTime() % msPerDay !== 0) {
    return field.storedText.write(value);
  }
  return value === null ? null : (isFile(model, field, value) ? fileCodec : field.codec).show(value);
}

/** Parses an entry's texts. A text that does not parse stays a text, as does a file that is missing from `files`. */
export function valuesOfTexts(model: Model, texts: Texts, files: Files = {}): Values {
  const values: Record<string, Value> = {};
  for (const { name, codec, type } of model.fields) {
    if (!Object.hasOwn(texts, name)) continue;
    const text = texts[name] ?? null;
    const file = text !== null && type.isBinary && Object.hasOwn(files, text) ? files[text] : undefined;
    const result = text === null ? undefined : codec.parse(text, text);
    if (file !== undefined) values[name] = new Uint8Array(Buffer.from(file, "base64"));
    else values[name] = result?.kind === "value" ? result.value : text;
  }
  return values;
}

/** False for values that a column can hold but Prisma cannot write, such as NaN or an infinite date. */
export function canBeWrittenBack({ type, codec, storedText }: Field, text: string | null): boolean {
  if (text === null || storedText || type.isBinary || codec.parse(text, text).kind === "value") return true;
  return type.isDecimal && Number.isFinite(Number(text));
}
