import { whereNone } from "../../access/scope.js";
import { type Field, type Model, holdsKey } from "../../schema/model.js";
import type { Where } from "../client.js";
import { toPrisma } from "../convert.js";

import { scopeOf, within } from "../scope.js";
import type { Reader } from "./reader.js";

/** Each word adds a condition for each column, and SQLite takes 999 parameters. */
const mostWords = 8;
const mostColumns = 40;

/** Every word must be found: in a text column, as the key, or in the name of a referenced record. */
export function whereSearch({ dialect, actor }: Reader, model: Model, search: string, fields = model.fields): Where {
  const references = model.relations.filter(
    (relation) => holdsKey(relation) && !relation.hidden && relation.fields.every((field) => fields.includes(field)),
  );
  const places = (word: string): Where[] => [
    ...fields.flatMap((field) => matches(model, field, word, dialect.contains(word))),
    ...references.flatMap(({ name, target }) => {
      const titles = target.title.flatMap((field) => matches(target, field, word, dialect.contains(word)));
      return titles.length > 0 ? [{ [name]: { is: within(scopeOf(actor, target), { OR: titles }) } }] : [];
    }),
  ];
  return {
    AND: wordsOf(search)
      .slice(0, mostWords)
      .map((word) => anyOf(model, places(word))),
  };
}

/** The whole of `search` is the whole of one of the fields. */
export function whereExactly({ dialect }: Reader, model: Model, search: string, fields: readonly Field[]): Where {
  const text = wordsOf(search).join(" ");
  return anyOf(
    model,
    fields.flatMap((field) => matches(model, field, text, dialect.equals(text))),
  );
}

function wordsOf(search: string): string[] {
  return search.replaceAll("\0", " ").split(/\s+/).filter(Boolean);
}

function anyOf(model: Model, filters: readonly Where[]): Where {
  return filters.length > 0 ? { OR: filters.slice(0, mostColumns) } : whereNone(model);
}

function matches(model: Model, field: Field, word: string, textFilter: object): Where[] {
  const { type } = field;
  if (field.secret || field.hidden) return [];
  if (type.kind === "text" && !type.format) return [{ [field.name]: textFilter }];
  const isId = type.kind === "integer" || (type.kind === "text" && type.format === "uuid");
  const identifying =
    model.key.includes(field) || model.uniques.some((unique) => unique.length === 1 && unique[0] === field);
  const result = isId && identifying ? field.codec.parse(word.replace(/^#/, "")) : undefined;
  return result?.kind === "value" ? [{ [field.name]: toPrisma(field, result.value) }] : [];
}
