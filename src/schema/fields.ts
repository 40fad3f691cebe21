import { codecFor } from "../values/codec-for.js";
import type { Codec } from "../values/codec.js";
import type { StoredText } from "../values/stored-text.js";
import type { ColumnType } from "../values/value.js";
import type { Field, FieldDefault } from "./model.js";
import { humanize, looksSecret, wordsOf } from "./names.js";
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

/** From the likeliest name of a record to the least. `#` stands for the model's own name. */
const titleNames = [
  ["name", "# name", "display name", "full name", "company name"],
  ["title", "# title", "label", "subject"],
  ["username", "user name", "email", "reference", "number", "# number", "code", "# code", "slug", "sku"],
];

/** Guesses which fields name a record. */
export function titleOf(modelLabel: string, fields: readonly Field[], uniques: readonly (readonly Field[])[]): Field[] {
  const texts = fields.filter((field) => field.type.kind === "text" && !field.type.format && !field.secret);
  const own = modelLabel.toLowerCase();
  const named = (name: string): Field | undefined =>
    texts.find((field) => wordsOf(field.name).join(" ") === name.replace("#", own));
  const person = [named("first name") ?? named("given name"), named("last name") ?? named("family name")];
  const likely = titleNames.flat().map(named);
  if (person.every((field) => field !== undefined) && !named("name")) return person;
  const found =
    likely.find((field) => field && !field.optional) ??
    likely.find(Boolean) ??
    named("# description") ??
    texts.find((field) => !field.default && uniques.some((unique) => unique.length === 1 && unique[0] === field)) ??
    texts.find((field) => !field.optional && /(^| )(name|title|description)$/.test(wordsOf(field.name).join(" ")));
  return found ? [found] : [];
}
