import { type Field, type Model, holdsKey } from "../../schema/model.js";
import type { Where } from "../client.js";
import type { Dialect } from "../dialects/dialect.js";

/** Each word adds a condition for each column, and SQLite takes 999 parameters. */
const mostWords = 8;
const mostColumns = 40;

/** Every word must be found: in a text column, as the key, or in the name of a referenced record. */
export function whereSearch(model: Model, search: string, dialect: Dialect, fields = model.fields): Where {
  const words = search.replaceAll("\0", " ").split(/\s+/).filter(Boolean).slice(0, mostWords);
  const references = model.relations.filter(
    (relation) => holdsKey(relation) && relation.fields.every((field) => fields.includes(field)),
  );
  const places = (word: string): Where[] => [
    ...fields.flatMap((field) => matches(model, field, word, dialect)),
    ...references.flatMap(({ name, target }) => {
      const titles = target.title.flatMap((field) => matches(target, field, word, dialect));
      return titles.length > 0 ? [{ [name]: { is: { OR: titles } } }] : [];
    }),
  ];
  const [first] = model.key;
  // Prisma drops an empty OR inside an AND, where it should match nothing.
  const nothing = first && { [first.name]: { in: [] } };
  return {
    AND: words
      .map((word) => places(word).slice(0, mostColumns))
      .map((found) => (found.length > 0 ? { OR: found } : nothing)),
  };
}

function matches(model: Model, field: Field, word: string, dialect: Dialect): Where[] {
  const { type } = field;
  if (field.secret) return [];
  if (type.kind === "text" && !type.format) return [{ [field.name]: dialect.contains(word) }];
  const identifying =
    model.uniques.some((unique) => unique.includes(field)) && (type.kind === "integer" || type.kind === "text");
  if (!identifying || (type.kind === "text" && type.format !== "uuid")) return [];
  const result = field.codec.parse(word.replace(/^#/, ""));
  return result.kind === "value" ? [{ [field.name]: result.value }] : [];
}
