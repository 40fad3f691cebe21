import type { Value } from "../../column-types/value.js";
import { type Audience, type Field, type Model, isFilledIfBlank } from "../model.js";
import { isKeyPart, isPassword } from "../secrets.js";
import type { Mutable } from "./relations.js";

/** Decides which NOT NULL fields may be left blank. It needs the model's title and its `required` options. */
export function applyBlanks(model: Model, audience: Audience): void {
  for (const field of model.fields as Mutable<Field>[]) {
    const hasEmptyDefault = field.default?.kind === "literal" && field.default.value === "";
    if (field.required) {
      // A program, and an undo, may store whatever the column takes.
      if (audience === "programs") field.required = undefined;
      else if (hasEmptyDefault) field.default = undefined;
    } else if (!field.optional && field.type.isText) {
      if (hasEmptyDefault || field.required === false || (field.mayBeEmpty && !mustBeFilled(model, field))) {
        allowBlank(field, "");
      }
    }
  }
}

export function allowBlank(field: Mutable<Field>, value: Value): void {
  field.blank = value;
  field.default ??= { kind: "literal", value, isOwn: true };
}

function mustBeFilled(model: Model, field: Field): boolean {
  const isUnique = model.uniques.some((unique) => unique.length === 1 && unique[0] === field);
  // An empty password might let anyone in.
  return (
    isUnique ||
    isPassword(field) ||
    isKeyPart(model, field) ||
    (model.title.includes(field) && !model.hasWeakTitle) ||
    isFilledIfBlank(field) ||
    !!field.pageType
  );
}
