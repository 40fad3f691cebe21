import { whereNone } from "../../access/scope.js";
import { type Field, type Model, type Relation, holdsKey } from "../../schema/model.js";
import { hasNull, rename } from "../../schema/row-key.js";
import type { Where } from "../client/client.js";
import { toPrisma } from "../query/convert.js";
import { buildScope, withinScope } from "../query/scope.js";
import { whereAnyOf } from "../query/where.js";
import type { Reader } from "./reader.js";

/** Each word adds a condition for each column, and SQLite takes 999 parameters. */
const mostWords = 8;
const mostColumns = 40;
const mostNamed = 100;

/** Every word must be found: in a text column, as the key, or in the name of a referenced record. */
export async function whereSearch(reader: Reader, model: Model, search: string, fields = model.fields): Promise<Where> {
  const references = model.relations.filter(
    (relation) => holdsKey(relation) && !relation.hidden && relation.fields.every((field) => fields.includes(field)),
  );
  const words: Where[] = [];
  for (const word of wordsOf(search).slice(0, mostWords)) {
    const places = await matches(reader, model, fields, word);
    for (const relation of references) places.push(...(await whereNaming(reader, relation, word)));
    words.push(anyOf(model, places));
  }
  return { AND: words };
}

/** No index serves a join under an OR, so in a huge table the records that are meant are looked up first. */
async function whereNaming(reader: Reader, relation: Relation, word: string): Promise<Where[]> {
  const { name, model, target, fields, references } = relation;
  const titles = await matches(reader, target, target.title, word);
  if (titles.length === 0) return [];
  const where = withinScope(buildScope(reader.actor, target), { OR: titles });
  if (reader.statistics?.isHuge(model)) {
    const named = await reader.unrestricted.values(target, references, { where, take: mostNamed + 1 });
    if (named.length <= mostNamed) {
      return whereAnyOf(
        fields,
        named.filter((row) => !hasNull(references, row)).map((row) => rename(references, fields, row)),
      );
    }
  }
  return [{ [name]: { is: where } }];
}

/** `search` is the key, or a unique number. */
export function whereIdentified(model: Model, search: string, fields: readonly Field[]): Where {
  const shown = fields.filter(({ secret, hidden }) => !secret && !hidden);
  return anyOf(
    model,
    shown.flatMap((field) => asId(model, field, search.trim())),
  );
}

/** The whole of `search` is the whole of one of the fields. */
export async function whereExactly(
  reader: Reader,
  model: Model,
  search: string,
  fields: readonly Field[],
): Promise<Where> {
  return anyOf(model, await matches(reader, model, fields, wordsOf(search).join(" "), true));
}

function wordsOf(search: string): string[] {
  return search.replaceAll("\0", " ").split(/\s+/).filter(Boolean);
}

function anyOf(model: Model, filters: readonly Where[]): Where {
  return filters.length > 0 ? { OR: filters.slice(0, mostColumns) } : whereNone(model);
}

async function matches(
  reader: Reader,
  model: Model,
  fields: readonly Field[],
  word: string,
  whole = false,
): Promise<Where[]> {
  const found: Where[] = [];
  for (const field of fields.filter(({ secret, hidden }) => !secret && !hidden)) {
    const isText = field.type.kind === "text" && !field.type.format;
    found.push(
      ...(isText ? [{ [field.name]: await reader.textFilter(model, field, word, whole) }] : asId(model, field, word)),
    );
  }
  return found;
}

function asId(model: Model, field: Field, word: string): Where[] {
  const { type } = field;
  const isId = type.kind === "integer" || (type.kind === "text" && type.format === "uuid");
  const identifyingFields =
    model.key.includes(field) || model.uniques.some((unique) => unique.length === 1 && unique[0] === field);
  const result = isId && identifyingFields ? field.codec.parse(word.replace(/^#/, "")) : undefined;
  return result?.kind === "value" ? [{ [field.name]: toPrisma(field, result.value) }] : [];
}
