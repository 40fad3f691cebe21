import { isTickBox } from "../../graph/draft.js";
import { blankValue } from "../../schema/inputs.js";
import type { Field, FieldDefault, Input } from "../../schema/model.js";
import { asPosted } from "../../values/codec.js";
import { displayText } from "../display.js";
import { isProse } from "../shapes.js";
import type { Translate } from "../text/translate.js";
import { type Common, type Control, type RowPlace, commonOf, optionsOf } from "./controls.js";
import type { FormContext } from "./form-data.js";
import { referenceControl } from "./picker-controls.js";

export function fixedControl(context: FormContext, place: RowPlace, field: Field): Control {
  const text = displayText(context.t, field, place.draft.base?.texts.get(field.name) ?? "");
  return { ...commonOf(context, place, field.name, field.label), kind: "fixed", text };
}

export function inputControl(context: FormContext, place: RowPlace, input: Input): Control {
  const { t } = context;
  const [field] = input.fields;
  const { type } = field;
  const value = place.draft.texts.get(input.name) ?? "";
  // Only a new row takes defaults.
  const fallback = place.draft.base ? undefined : field.default;
  const mayBeBlank = input.optional || fallback !== undefined || blankValue(field) === "";
  const common = { ...commonOf(context, place, input.name, input.label), required: !mayBeBlank && !isTickBox(input) };
  const { placeholder, option } = blankTexts(t, field, fallback, mayBeBlank);

  if (input.reference) return referenceControl(context, place, input, input.reference, common, option);
  // A tick box could not hand a stray value back as it came.
  if (isTickBox(input) && field.codec.parse(value).kind === "value") {
    return { ...common, kind: "checkbox", width: "narrow", checked: value === "true" || value === "on" };
  }
  if (type.kind === "enum" || type.kind === "boolean") {
    const members = type.kind === "enum" ? type.members : ["true", "false"];
    const choices = members.map((member) => ({ value: member, label: displayText(t, field, member) }));
    const options = optionsOf(choices, value, mayBeBlank || value === "" ? option : undefined);
    return { ...common, kind: "select", options };
  }
  const typed = { ...common, value, placeholder };
  return textareaControl(place, field, typed) ?? lineControl(t, field, typed);
}

/** What an empty control says: inside a text box, and as the first option of a list. */
function blankTexts(
  t: Translate,
  field: Field,
  fallback: FieldDefault | undefined,
  mayBeBlank: boolean,
): { placeholder: string; option: string } {
  if (!fallback) return { placeholder: "", option: mayBeBlank ? "" : t("form.choose") };
  if (fallback.kind !== "literal") return { placeholder: t("form.automatic"), option: t("form.automatic") };
  const value = displayText(t, field, field.codec.show(fallback.value));
  return { placeholder: value, option: value && t("form.default", { value }) };
}

type Typed = Common & { readonly value: string; readonly placeholder: string };

function textareaControl({ node, draft }: RowPlace, field: Field, typed: Typed): Control | undefined {
  const { value } = typed;
  const code = field.type.kind === "json";
  const long = code || value.length > 120 || (isProse(field) && !node.relation?.isList);
  // A one-line input would silently drop the line breaks of a value that has some.
  const hasLines = /[\r\n]/.test(value + (draft.base?.texts.get(field.name) ?? ""));
  if (!long && !hasLines) return undefined;
  const rows = Math.min(12, Math.max(long ? 3 : 2, value.split("\n").length));
  return { ...typed, kind: "textarea", rows, code, width: long ? "wide" : "normal" };
}

function lineControl(t: Translate, field: Field, typed: Typed): Control {
  const { kind } = field.type;
  if (kind === "date" || kind === "time" || kind === "datetime") {
    const native = kind === "datetime" ? "datetime-local" : kind;
    const unit = kind === "datetime" ? t("value.utc") : "";
    return { ...typed, kind: "input", type: fitsDateControl(field, typed.value) ? native : "text", unit };
  }
  if (kind === "text" || kind === "bytes") return { ...typed, kind: "input", type: "text" };
  // A number control would round, and would post nothing for a typing mistake.
  const inputMode = kind === "integer" ? "numeric" : "decimal";
  return { ...typed, kind: "input", type: "text", inputMode, width: "narrow" };
}

/** A date control empties a value that it cannot hold. */
function fitsDateControl({ codec }: Field, text: string): boolean {
  if (text === "") return true;
  const result = codec.parse(text);
  return result.kind === "value" && codec.show(result.value) === asPosted(codec, text) && !text.startsWith("0000");
}
