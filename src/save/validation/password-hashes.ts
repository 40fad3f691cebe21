// A password that is stored as typed, in a column of hashes, is exposed and lets nobody sign in.
import { valueAt } from "../../column-types/value.js";
import { system } from "../../access/actor.js";
import type { RowChange } from "../../merge/change.js";
import { isChanged } from "../../merge/draft.js";
import type { Field } from "../../schema/model.js";
import { isPassword } from "../../schema/secrets.js";
import type { Values } from "../../column-types/value.js";
import { type SaveContext, issueAt } from "./issue-collector.js";
import type { ValidationIssue } from "./issue.js";

const sampleSize = 100;

/** A hash that names its algorithm, as crypt, Django, Werkzeug, LDAP, Spring and MySQL write them. */
const labelledHash = /^(U?\$[\w-]{1,20}\$|[a-z][\w:-]{1,40}\$|\{[\w-]{2,20}\}|\*(?=[\dA-F]{40}$))\S{20,}$/;

/** The form of a hash, which is equal for hashes of one kind. Undefined for a text that is no hash. */
function hashFormOf(text: string): string | undefined {
  if (labelledHash.test(text)) return "labelled";
  if (/^[\da-f]{32,}(:\S+)?$/i.test(text)) return `hex ${text.split(":")[0]!.length}`;
  const isBase64 = /^[\w+/-]{27,}={0,2}$/.test(text) && [/[a-z]/, /[A-Z]/, /[\d+/=]/].every((kind) => kind.test(text));
  return isBase64 ? `base64 ${text.length}` : undefined;
}

export interface TypedPassword {
  readonly change: RowChange;
  readonly field: Field;
  readonly text: string;
}

/** Finds the passwords that a user typed, that are no hashes, for columns that hold only hashes. Call it before writing. */
export async function findUnhashedPasswords(
  { repository }: SaveContext,
  changes: readonly RowChange[],
): Promise<TypedPassword[]> {
  const formsByField = new Map<Field, (string | undefined)[]>();
  const found: TypedPassword[] = [];
  for (const change of changes) {
    const { draft, node, set } = change;
    for (const input of node.inputs) {
      const [field] = input.fields;
      const text = input.writeOnly && isPassword(field) ? valueAt(set, field.name) : undefined;
      const isAsTyped = draft && isChanged(draft, input) && text === draft.texts.get(input.name);
      if (typeof text !== "string" || text === "" || !isAsTyped) continue;
      if (!formsByField.has(field)) {
        const stored = await repository.firstTexts(system, node.model, field, sampleSize);
        // Django and Unix mark an account without a password with a leading "!".
        formsByField.set(field, stored.filter((each) => !/^(!|\*?$)/.test(each)).map(hashFormOf));
      }
      const [forms, own] = [formsByField.get(field)!, hashFormOf(text)];
      if (forms.length > 0 && !forms.includes(undefined) && own !== "labelled" && !forms.includes(own)) {
        found.push({ change, field, text });
      }
    }
  }
  return found;
}

/** Refuses those that are still stored as typed. Call it after writing, since a hook or a trigger may hash them. */
export async function checkPasswordsHashed(
  { repository }: SaveContext,
  typed: readonly TypedPassword[],
  valuesOf: (change: RowChange) => Values,
): Promise<ValidationIssue[]> {
  const issues: ValidationIssue[] = [];
  for (const { change, field, text } of typed) {
    const { model } = change.node;
    const [row] = await repository.find(system, model, model.key, [valuesOf(change)], [field]);
    if (row?.[field.name] === text) issues.push(issueAt(change, field.name, { code: "notHashed" }));
  }
  return issues;
}
