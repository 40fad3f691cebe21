import type { Field, Model } from "./model.js";
import { wordsOf } from "./names.js";
import { isReferenced } from "./foreign-keys.js";

const keys = "(api|private|secret|access|signing|encryption|hashed) ?key";
// "Pass" alone may be a ticket or a grade.
const shortPasswords = "(user|account|member|admin|login|auth|db|ftp|smtp|mail|hashed|encrypted) ?(pass|pw)";
const codes = "(backup|recovery) ?codes?";
const words = `pass ?(word|phrase)|passwd|pwd|secret|token|salt|hash|credentials|${keys}|${codes}`;
const ending = "( ?(hash|hashed|digest|salt|encrypted))?$";
// A short word such as "salt" could be the end of an unrelated word, so only long ones match without a word break.
const certainName = new RegExp(`((^| )(${words})|password|passwd|token|secret|apikey)${ending}`);
const likelyName = new RegExp(`(^| )(${shortPasswords}|(activation|reset) ?key)${ending}`);

/** With `onlyCertain`, a name such as `user_pass` or `reset_key` does not count. */
export function isSecretName(name: string, onlyCertain = false): boolean {
  const text = wordsOf(name).join(" ");
  return certainName.test(text) || (!onlyCertain && likelyName.test(text));
}

/**
 * Guesses from the last words of a field's name, so `tokenType` and `passwordChangedAt` are not secrets. `isShown` says
 * that the options put the field into a list or a title, which outweighs all but a certain name.
 */
export function looksSecret(model: Model, field: Field, isShown = false): boolean {
  const named = [field.name, field.column].some((name) => isSecretName(name, isShown));
  const isAccountPass = /^(pass|pw)$/i.test(field.name) && /(^| )(user|account|admin|login)$/i.test(model.label);
  return (named || (isAccountPass && !isShown)) && !!field.type.createPlaceholder && !isKeyPart(model, field);
}

export function isPassword({ secret, name }: Field): boolean {
  return secret && /pass|pwd|(^| )pw( |$)/.test(wordsOf(name).join(" "));
}

export function isKeyPart(model: Model, field: Field): boolean {
  const isForeign = model.relations.some(({ fields }) => fields.includes(field));
  return model.key.includes(field) || isForeign || isReferenced(model, field);
}
