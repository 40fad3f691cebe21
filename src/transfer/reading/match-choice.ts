import type { Field } from "../../schema/model.js";
import { humanize } from "../../schema/names.js";
import { normalizeHeading } from "../headings.js";

const booleanWords = {
  true: "true yes y t 1 -1 on x ✓ ✔ wahr ja j vrai oui verdadero vero sí si sì sim waar",
  false: "false no n f 0 off falsch nein faux non falso não nee onwaar",
};

/** Returns a function that finds the exact text of the choice that a cell names, by value or label, in any case. */
export function createChoiceMatcher({ type, choices }: Field): ((text: string) => string | undefined) | undefined {
  // The choices of a list are those of its items, and its cell names several.
  if (type.item) return undefined;
  const names: [name: string, choice: string][] = [];
  for (const [member, stored] of type.members ?? []) {
    names.push([member, member], [stored, member], [humanize(member), member]);
  }
  for (const [choice, label] of choices ?? []) names.push([label, choice]);
  for (const choice of choices?.keys() ?? []) names.push([choice, choice]);
  if (type.notation === "boolean") {
    const words = Object.entries(booleanWords).flatMap(([truth, all]) =>
      all.split(" ").map((word): [string, string] => [word, truth]),
    );
    const byWord = new Map([...words, ...names].map(([word, truth]) => [word.toLowerCase(), truth]));
    return (text) => byWord.get(text.toLowerCase());
  }
  if (names.length === 0) return undefined;
  const exactly = new Map([...names, ...names.filter(([name, choice]) => name === choice)]);
  return (text) => {
    if (exactly.has(text)) return exactly.get(text);
    // Ignore case and spacing, but keep a trailing sign so that "A+" does not match "A-".
    const normalize = (name: string): string =>
      /[^\p{L}\p{N}]$/u.test(name) ? name.toLowerCase() : normalizeHeading(name);
    const alike = new Set(names.filter(([name]) => normalize(name) === normalize(text)).map(([, choice]) => choice));
    return alike.size === 1 ? [...alike][0] : undefined;
  };
}
