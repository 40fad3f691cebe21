import { type Field, type Model, isReferenced } from "./model.js";
import { wordsOf } from "./names.js";

const keys = "(api|private|secret|access|signing|encryption|hashed|activation|reset) ?key";
// "Pass" alone may be a ticket or a grade.
const shortPasswords = "(user|account|member|admin|login|auth|db|ftp|smtp|mail|hashed|encrypted) ?(pass|pw)";
const codes = "(backup|recovery) ?codes?";
const words = `pass ?(word|phrase)|passwd|pwd|secret|token|salt|hash|credentials|${keys}|${codes}|${shortPasswords}`;
// A short word such as "salt" could be the end of an unrelated word, so only long ones match without a word break.
const secretName = new RegExp(
  `((^| )(${words})|password|passwd|token|secret|apikey)( ?(hash|hashed|digest|salt|encrypted))?$`,
);

export function isSecretName(name: string): boolean {
  return secretName.test(wordsOf(name).join(" "));
}

/** Guesses from the last words of a field's name, so `tokenType` and `passwordChangedAt` are not secrets. */
export function looksSecret(model: Model, field: Field): boolean {
  const named = [field.name, field.column].some(isSecretName);
  const isAccountPass = /^(pass|pw)$/i.test(field.name) && /(^| )(user|account|admin|login)$/i.test(model.label);
  return (named || isAccountPass) && !!field.type.createPlaceholder && !isKeyPart(model, field);
}

export function isPassword({ secret, name }: Field): boolean {
  return secret && /pass|pwd|(^| )pw( |$)/.test(wordsOf(name).join(" "));
}

export function isKeyPart(model: Model, field: Field): boolean {
  const isForeign = model.relations.some(({ fields }) => fields.includes(field));
  return model.key.includes(field) || isForeign || isReferenced(model, field);
}
