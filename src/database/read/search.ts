import { whereNone } from "../../access/scope.js";
import type { Field, Model, Relation } from "../../schema/model.js";
import { foreignKeys } from "../../schema/row-key.js";
import type { Where } from "../client/client.js";
import { toPrisma } from "../query/convert.js";
import { buildScope, withinScope } from "../query/scope.js";
import { whereAnyOf, whereField } from "../query/where.js";
import type { Reader } from "./reader.js";
import { holdsForeignKey } from "../../schema/foreign-keys.js";

/** Each word adds a condition for each column. */
const maxWords = 8;
const maxReferencedRows = 100;

/** The filter for a search. Every word must match a text column, the key, or the title of a referenced record. */
export async function whereSearch(reader: Reader, model: Model, search: string, fields = model.fields): Promise<Where> {
  const references = model.relations.filter(
    (relation) =>
      holdsForeignKey(relation) && !relation.hidden && relation.fields.every((field) => fields.includes(field)),
  );
  const words: Where[] = [];
  for (const word of splitWords(search).slice(0, maxWords)) {
    const alternatives = await buildWordFilters(reader, model, fields, word);
    for (const relation of references) alternatives.push(...(await whereReferenceMatches(reader, relation, word)));
    words.push(anyOf(model, alternatives));
  }
  return { AND: words };
}

/**
 * Matches a word against a referenced record's title. A join inside an OR cannot use an index, so for a huge table the
 * matching records are looked up first.
 */
async function whereReferenceMatches(reader: Reader, relation: Relation, word: string): Promise<Where[]> {
  const { name, model, target, fields, references } = relation;
  const titles = await buildWordFilters(reader, target, target.title, word);
  if (titles.length === 0) return [];
  const where = withinScope(buildScope(reader.actor, target), { OR: titles });
  if (reader.statistics?.isHuge(model)) {
    const named = await reader.unrestricted.values(target, references, { where, take: maxReferencedRows + 1 });
    if (named.length <= maxReferencedRows) return whereAnyOf(fields, foreignKeys(relation, named));
  }
  return [{ [name]: { is: where } }];
}

/** Matches the rows whose key, or a unique number or UUID, is `search`. */
export function whereIdentified(model: Model, search: string, fields: readonly Field[]): Where {
  const shown = fields.filter(({ secret, hidden }) => !secret && !hidden);
  return anyOf(
    model,
    shown.flatMap((field) => buildIdFilters(model, field, search.trim())),
  );
}

/** Matches the rows in which one of the fields equals the whole of `search`. */
export async function whereExactly(
  reader: Reader,
  model: Model,
  search: string,
  fields: readonly Field[],
): Promise<Where> {
  return anyOf(model, await buildWordFilters(reader, model, fields, splitWords(search).join(" "), true));
}

function splitWords(search: string): string[] {
  return search.replaceAll("\0", " ").split(/\s+/).filter(Boolean);
}

export function anyOf(model: Model, filters: readonly Where[]): Where {
  return filters.length > 0 ? { OR: filters } : whereNone(model);
}

async function buildWordFilters(
  reader: Reader,
  model: Model,
  fields: readonly Field[],
  word: string,
  whole = false,
): Promise<Where[]> {
  const shown = fields.filter(({ secret, hidden, filterName }) => !secret && !hidden && filterName);
  const texts = shown.filter(({ type }) => type.isSearchable);
  const filters = await reader.texts.anyField(model, texts, word, whole);
  for (const field of shown) {
    filters.push(...buildIdFilters(model, field, word), ...(await buildUuidFilters(reader, model, field, word, whole)));
  }
  return filters;
}

function buildIdFilters(model: Model, field: Field, word: string): Where[] {
  const isIdentifying =
    model.key.includes(field) || model.uniques.some((unique) => unique.length === 1 && unique[0] === field);
  const result = field.type.isIdentifier && isIdentifying ? field.codec.parse(word.replace(/^#/, "")) : undefined;
  return result?.kind === "value" ? [whereField(field, toPrisma(field, result.value))] : [];
}

/** Matches a UUID, or its first eight digits or more, in a column that does not hold it as the same text. */
async function buildUuidFilters(
  reader: Reader,
  model: Model,
  field: Field,
  word: string,
  whole: boolean,
): Promise<Where[]> {
  const digits = word.replace(/^#|-/g, "").toLowerCase();
  if (!/^[\da-f]{8,32}$/.test(digits) || (whole && digits.length < 32)) return [];
  if (field.type.isIdentifier && field.type.isText) {
    const fillWith = (digit: string): string =>
      digits.padEnd(32, digit).replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
    return [whereField(field, { gte: fillWith("0"), lte: fillWith("f") })];
  }
  if (field.type.isSearchable) {
    // Some applications store a UUID without its dashes.
    return /^[\da-f]{8}-/i.test(word) ? [whereField(field, reader.dialect.contains(digits))] : [];
  }
  if (!field.type.isBinary || field.widget === "file") return [];
  const [first, last] = ["0", "f"].map((digit) => Buffer.from(digits.padEnd(32, digit), "hex"));
  const found = digits.length === 32 ? [first!] : await reader.texts.findBytes(model, field, first!, last!);
  return found.length > 0 ? [whereField(field, { in: found })] : [];
}
