// The parts of a form that follow what the user types.
import ejs from "ejs";
import type { Draft } from "../../../merge/draft.js";
import { listSettables } from "../../../schema/inputs.js";
import { type AggregateNode, type Computed, type Field, nodesOf } from "../../../schema/model.js";
import { pickersOf } from "../../../schema/pickers.js";
import { controlName, reservedControls } from "../../forms/control-names.js";
import { formatPrefill } from "../../forms/prefills.js";
import { formatComputed, withheld } from "../shared/computed.js";
import { type Cell, type Column, cellOf } from "../shared/display.js";
import { type BaseControl, type Control, type RowPlace, buildBaseControl, extendControl } from "./controls.js";
import type { FormContext } from "./form-data.js";
import { isRichText, renderRichText, toPictureUrl } from "../shared/rich-text.js";

/** Whether anything in the form can change because of what is typed elsewhere in it. */
export function reactsToTyping(root: AggregateNode): boolean {
  return nodesOf(root).some(
    (node) =>
      node.model.computed.length > 0 ||
      node.inputs.some(({ fields, readOnly }) => !readOnly && hasPreview(fields[0])) ||
      node.fixed.some(({ derive }) => derive) ||
      listSettables(node, "suggest", "visible").length > 0 ||
      pickersOf(node).some(({ relation }) => typeof relation.where === "function"),
  );
}

export function isLive(root: AggregateNode): boolean {
  return reactsToTyping(root) || nodesOf(root).some((node) => listSettables(node, "initial").length > 0);
}

/** Whether a read-only column shows what a save would store, and not what is stored. */
export function isLiveColumn({ field, reference }: Column): boolean {
  const { initial, suggest } = reference ?? field;
  return !!(field.derive ?? initial ?? suggest);
}

/** Undefined where the stored value stays. */
export function findLiveCell(context: FormContext, draft: Draft, column: Column): Cell | undefined {
  const text = context.live?.rows.get(draft)?.values.get(column.name);
  if (text === withheld) return { style: "text", text: context.t("form.derivedOnSave") };
  return typeof text === "string" ? cellOf(context, column, text, context.labels) : undefined;
}

export function computeCell(context: FormContext, draft: Draft, column: Computed): Cell {
  return formatComputed(context, column, context.live?.rows.get(draft)?.values.get(column.name));
}

export function computedControl(context: FormContext, place: RowPlace, column: Computed): Control {
  const cell = computeCell(context, place.draft, column);
  const baseControl = buildBaseControl(context, place, column.name, column);
  return extendControl(baseControl, { kind: "fixed", cell, aside: false, isLive: true, width: "narrow" });
}

/** The hidden control that tells the next post what the form itself has filled in. */
export function prefillControl({ draft, prefix }: RowPlace, name: string): BaseControl["prefill"] {
  const prefill = draft.prefills?.get(name);
  return prefill && { name: controlName(prefix, reservedControls.prefillPrefix + name), value: formatPrefill(prefill) };
}

export function hasPreview(field: Field): boolean {
  return isRichText(field) || (field.widget === "image" && !field.upload && !field.secret);
}

export function renderPreview(field: Field, text: string): string {
  if (isRichText(field)) return (text.trim() && renderRichText(field, text)) ?? "";
  const url = toPictureUrl(text);
  return url ? `<img src="${ejs.escapeXML(url)}" alt="">` : "";
}
