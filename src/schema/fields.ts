import { codecFor } from "../values/codec-for.js";
import type { Codec } from "../values/codec.js";
import type { StoredText } from "../values/stored-text.js";
import type { ColumnType } from "../values/value.js";
import type { Field, FieldDefault } from "./model.js";
import { humanize, looksSecret } from "./names.js";
import type { SourceField } from "./source.js";

const identities = ["autoincrement", "sequence", "uuid", "cuid", "ulid", "nanoid"];

export function fieldOf(source: SourceField, type: ColumnType, labelSource: string, storedText?: StoredText): Field {
  const codec = codecFor(type);
  return {
    name: source.name,
    column: source.dbName ?? source.name,
    label: humanize(labelSource),
    type,
    codec,
    storedText,
    optional: !source.isRequired,
    default: defaultOf(source, codec, storedText),
    isUpdatedAt: source.isUpdatedAt ?? false,
    secret: type.kind === "text" && !source.isId && looksSecret(source.name),
  };
}

function defaultOf(source: SourceField, codec: Codec, storedText?: StoredText): FieldDefault | undefined {
  const given = source.default;
  // An omitted list is an empty one.
  if (given === undefined) return source.isList ? { kind: "computed" } : undefined;
  if (typeof given === "object") {
    return { kind: "name" in given && identities.includes(given.name) ? "identity" : "computed" };
  }
  const result = codec.parse(storedText ? codec.show(storedText.read(String(given))) : String(given));
  return result.kind === "value" ? { kind: "literal", value: result.value } : { kind: "computed" };
}
