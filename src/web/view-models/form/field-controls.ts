import { itemTypeOf, shownTypeOf } from "../../../column-types/column-type.js";
import { isCheckbox, isCheckboxList, isChanged, isUpload } from "../../../merge/draft.js";
import { hasTwoBlanks } from "../../../schema/inputs.js";
import type { Field, FieldDefault, Input } from "../../../schema/model.js";
import { asPosted } from "../../../column-types/codec.js";
import { dateCodec } from "../../../column-types/dates.js";
import { type Column, displayText, storedCellOf, timeZoneLabelOf, withRichText } from "../shared/display.js";
import { isProse } from "../shared/shapes.js";
import type { Translate } from "../../i18n/translate.js";
import {
  type BaseControl,
  type Control,
  type Option,
  type RowPlace,
  buildBaseControl,
  extendControl,
  optionsOf,
} from "./controls.js";
import { fileControl } from "./file-control.js";
import type { FormContext } from "./form-data.js";
import { referenceControl } from "./picker-controls.js";
import { secretControl } from "./secret-control.js";
import { blankChoice } from "./blank-choice.js";
import { findLiveCell, hasPreview, isLiveColumn, prefillControl, renderPreview } from "./live-controls.js";
import { isRichText } from "../shared/rich-text.js";

export function fixedControl(context: FormContext, place: RowPlace, column: Column): Control {
  const { name, label, field, reference } = column;
  const { node, draft } = place;
  const stored = draft.base?.texts.get(name) ?? "";
  const cell =
    findLiveCell(context, draft, column) ??
    withRichText(storedCellOf(context, node.model, draft.base?.key ?? "", column, stored, context.labels), column);
  const { span } = reference ?? field;
  const isLive = isLiveColumn(column) || !!(reference ?? field).visible;
  const baseControl = buildBaseControl(context, place, name, { label, help: reference?.help ?? field.help, span });
  // A field that the options made read-only or gave a position keeps its position, instead of becoming a side note.
  const aside = node.fixed.includes(field) && !node.model.order.includes(field) && !isLive && !span;
  const width = cell.html ? "wide" : isLive && cell.style === "number" ? "narrow" : "normal";
  return extendControl(baseControl, { unit: timeZoneLabelOf(column), kind: "fixed", cell, aside, isLive, width });
}

export function inputControl(context: FormContext, place: RowPlace, input: Input): Control {
  const { t } = context;
  const [field] = input.fields;
  const { type } = field;
  const value = place.draft.texts.get(input.name) ?? "";
  // Only a new row takes defaults.
  const fallback = place.draft.base ? undefined : field.default;
  const mayBeBlank =
    input.optional ||
    fallback !== undefined ||
    field.blank !== undefined ||
    (!!place.draft.base && !!field.isRefilled && !field.required);
  const { widget } = field;
  const { name, label, reference } = input;
  const baseControl = extendControl(
    buildBaseControl(context, place, name, {
      label,
      help: reference?.help ?? field.help ?? describeFilling(t, field, !place.draft.base),
      span: (reference ?? field).span,
    }),
    {
      unit: (!reference && type.sqlType) || timeZoneLabelOf({ name, label, field, reference }),
      readings: listInterpretations(context, place, input),
      changed: !!place.draft.base?.texts.has(input.name) && isChanged(place.draft, input),
      blank: context.showsBlanks ? blankChoice(context, place, input) : undefined,
      preview: hasPreview(field) ? renderPreview(field, value) : undefined,
      prefill: prefillControl(place, name),
      required: !mayBeBlank && !isCheckbox(input) && !type.item,
    },
  );
  if (input.writeOnly) return secretControl(context, place, input, baseControl);

  const { placeholder, option } = blankTexts(t, field, fallback, mayBeBlank);

  const offered = input.reference ? undefined : listChoices(t, field);
  const options = offered ? optionsOf(offered, value, mayBeBlank || value === "" ? option : undefined) : [];
  if (typeof widget === "object") return { ...baseControl, kind: "custom", partial: widget.partial, value, options };
  if (input.reference) return referenceControl(context, place, input, input.reference, baseControl, option);
  if (isUpload(input)) return fileControl(context, place, input, baseControl);
  // Use checkboxes only for a valid value, because they could not post an invalid one back unchanged.
  const readable = (): boolean => shownTypeOf(type).codec.parse(value).kind === "value";
  if (isCheckboxList(input) && offered && readable()) {
    return { ...baseControl, kind: "ticks", width: "wide", options: buildCheckboxOptions(offered, value) };
  }
  if (widget === "radios") {
    const radios = options.filter((each) => each.value !== "" || mayBeBlank);
    return {
      ...baseControl,
      kind: "radios",
      options: radios.map((each) => ({ ...each, label: each.label || t("value.none") })),
    };
  }
  if (isCheckbox(input) && readable()) {
    return extendControl(baseControl, {
      kind: "checkbox",
      width: "narrow",
      checked: value === "true" || value === "on",
    });
  }
  if (offered && !type.item) return extendControl(baseControl, { kind: "select", options });
  const holdsEmpty = value === "" && place.draft.base?.empty.includes(name) && hasTwoBlanks(field);
  const textControl = extendControl(baseControl, {
    value,
    placeholder: holdsEmpty ? t("value.emptyText") : placeholder,
  });
  return textareaControl(t, place, field, textControl) ?? lineControl(field, textControl);
}

/** Says that Regraft fills a time in, since a date control cannot show a placeholder. */
function describeFilling(
  t: Translate,
  { default: fallback, onUpdate, type }: Field,
  isNew: boolean,
): string | undefined {
  if (!isNew) return onUpdate && t("form.setOnSave");
  return fallback?.kind === "computed" && fallback.by === "regraft" && shownTypeOf(type).isMoment
    ? t("form.setIfBlank")
    : undefined;
}

export function listChoices(t: Translate, field: Field): Pick<Option, "value" | "label">[] | undefined {
  const offered = itemTypeOf(field.type).members ?? field.choices;
  const values = field.type.control === "checkbox" ? ["true", "false"] : offered && [...offered.keys()];
  return values?.map((value) => ({ value, label: displayText(t, field, value) }));
}

/** Puts the checked boxes first, in their stored order, because a browser posts checkboxes in page order. */
function buildCheckboxOptions(offered: readonly Pick<Option, "value" | "label">[], text: string): Option[] {
  const ticked = text.split("\n").flatMap((line) => offered.filter(({ value }) => value === line.trim()));
  return [...ticked, ...offered.filter((each) => !ticked.includes(each))].map((each, index) => ({
    ...each,
    selected: index < ticked.length,
  }));
}

function listInterpretations({ t, issues }: FormContext, { draft }: RowPlace, input: Input): Option[] {
  const problem = issues.get(draft)?.find(({ subject }) => subject === input.name)?.problem;
  return (problem?.readings ?? []).map((value, index) => {
    // Show an ambiguous number unformatted: with digit grouping, one option would look just like the ambiguous input.
    const shown = problem?.code === "unclearNumber" ? value : displayText(t, input.fields[0], value);
    const label =
      problem?.code === "repeatedTime"
        ? t(index === 0 ? "form.firstTime" : "form.secondTime", { value: shown })
        : shown;
    return { value, label, selected: false };
  });
}

/** The texts for an empty control: the placeholder of a text box, and the first option of a select. */
function blankTexts(
  t: Translate,
  field: Field,
  fallback: FieldDefault | undefined,
  mayBeBlank: boolean,
): { placeholder: string; option: string } {
  if (!fallback) return { placeholder: "", option: mayBeBlank ? "" : t("form.choose") };
  if (fallback.kind !== "literal") return { placeholder: t("form.automatic"), option: t("form.automatic") };
  const value = displayText(t, field, field.typed.show(fallback.value));
  return { placeholder: value, option: value && t("form.default", { value }) };
}

type TextControl = BaseControl & { readonly value: string; readonly placeholder: string };

function textareaControl(
  t: Translate,
  { node, draft }: RowPlace,
  field: Field,
  textControl: TextControl,
): Control | undefined {
  const { value } = textControl;
  const { type, widget } = field;
  const code = widget === "code" || type.control === "code";
  const long =
    code ||
    widget === "textarea" ||
    isRichText(field) ||
    (!widget && (value.length > 120 || (isProse(field) && !node.relation?.isList)));
  // A one-line input would silently drop the line breaks of a value that has some.
  const hasLines = /[\r\n]/.test(value + (draft.base?.texts.get(field.name) ?? ""));
  if (!long && !hasLines && !type.item) return undefined;
  const rows = Math.min(12, Math.max(isRichText(field) ? 8 : long || type.item ? 3 : 2, value.split("\n").length));
  const unit = [type.item && t("form.onePerLine"), widget === "markdown" && t("form.markdown"), textControl.unit]
    .filter(Boolean)
    .join(", ");
  return extendControl(textControl, {
    kind: "textarea",
    rows,
    code: code || widget === "html",
    isHtml: widget === "html",
    unit,
    width: long ? "wide" : "normal",
  });
}

function lineControl(field: Field, textControl: TextControl): Control {
  const { widget } = field;
  const { control } = field.type;
  if (control === "date" || control === "time" || control === "datetime-local") {
    const native = widget === "date" ? "date" : control;
    const fits =
      widget !== "text" &&
      fitsDateControl(field, textControl.value) &&
      (native !== "date" || !textControl.value.includes("T"));
    return extendControl(textControl, { kind: "input", type: fits ? native : "text" });
  }
  if (control !== "numeric" && control !== "decimal") {
    return extendControl(textControl, { kind: "input", type: "text" });
  }
  // Use a text input, because `type="number"` would round the value and post nothing after a typing mistake.
  return extendControl(textControl, { kind: "input", type: "text", inputMode: control, width: "narrow" });
}

/** Whether a native date input can hold this value. The browser empties the input otherwise. */
function fitsDateControl({ type, widget }: Field, text: string): boolean {
  if (text === "") return true;
  const plain = widget === "date" ? dateCodec : shownTypeOf(type).codec;
  const result = plain.parse(text);
  return result.kind === "value" && plain.show(result.value) === asPosted(plain, text) && !text.startsWith("0000");
}
