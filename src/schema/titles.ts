import { type Field, type Model, isFilledIfBlank } from "./model.js";
import { wordsOf } from "./names.js";

/** Field names that may serve as a record's title, likeliest first. `#` stands for the model's own name. */
const titleNames = [
  ["name", "# name", "display name", "full name", "company name"],
  ["title", "# title", "label", "subject"],
  ["username", "user name", "email", "reference", "number", "# number", "code", "# code", "slug", "sku"],
];

/** Guesses which fields name a record. */
export function guessTitleFields(
  modelLabel: string,
  fields: readonly Field[],
  uniques: readonly (readonly Field[])[],
): Field[] {
  const texts = fields.filter((field) => field.type.isSearchable && !field.secret && !field.hidden);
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
    texts.find(
      (field) =>
        (!field.default || isFilledIfBlank(field)) &&
        uniques.some((unique) => unique.length === 1 && unique[0] === field),
    ) ??
    texts.find((field) => !field.optional && /(^| )(name|title|description)$/.test(wordsOf(field.name).join(" ")));
  return found ? [found] : [];
}

/** Whether a guessed title was picked only for lack of a better one, as a description is. */
export function isLastResort(modelLabel: string, { name }: Field): boolean {
  const words = wordsOf(name).join(" ");
  const clear = [...titleNames.flat(), "first name", "given name", "last name", "family name"];
  return !clear.some((each) => each.replace("#", modelLabel.toLowerCase()) === words);
}

/** A record's title. Empty if the model has no title fields, or if they are empty in this row. */
export function fullTitleOf(model: Model, textOf: (field: Field) => string): string {
  const parts = model.title.map((field) => field.choices?.get(textOf(field)) ?? textOf(field));
  return String(model.formatTitle?.(...parts) ?? parts.join(" "))
    .replace(/\s+/g, " ")
    .trim();
}
