// Opens and shows the form that the editable cells of a list make up.
import { ForbiddenError } from "../../access/actor.js";
import type { Values } from "../../column-types/value.js";
import { type Draft, isChanged, rowsOf } from "../../merge/draft.js";
import { blankSnapshot, takeSnapshot } from "../../merge/snapshot.js";
import { type ListForm, listFormKey, listFormOf } from "../../schema/list-form.js";
import type { AggregateNode } from "../../schema/model.js";
import { keyOf } from "../../schema/row-key.js";
import type { Searches } from "../forms/bind.js";
import { controlName, rowPrefix } from "../forms/control-names.js";
import type { RequestContext } from "../http/request-context.js";
import { collectConflictLabels } from "../view-models/form/conflicts.js";
import type { FormState } from "../view-models/form/form-page.js";
import { type ListEditorData, listFormPage } from "../view-models/list/list-editor.js";
import type { ListQuery } from "../view-models/list/list-query.js";
import { LabelBatch } from "../view-models/shared/labels.js";
import { FormEditor } from "./form-editor.js";
import type { FormKind } from "./form-recovery.js";
import { pickerDataFor } from "./picker-data.js";
import { requireAllowedNode } from "./records.js";
import { noPickerData } from "../view-models/form/form-data.js";

export const listFormKind: FormKind = {
  nodeOf: listFormOf,
  requireNode: requireListForm,
  show: showListForm,
  buildOfflinePage: (context, state) => listFormPage(context, keepEditedRows(state), noPickerData),
};

/** Undefined if this page of the list has no cell that the user can change. */
export function findListForm({ context }: RequestContext, node: AggregateNode, query: ListQuery): ListForm | undefined {
  const form = context.may("update", node.model) && !query.deleted ? listFormOf(node) : undefined;
  return form?.editable.some(({ name }) => query.columns.some((column) => column.name === name)) ? form : undefined;
}

export function requireListForm(ctx: RequestContext): ListForm {
  const node = requireAllowedNode(ctx, "update");
  const form = listFormOf(node);
  if (!form) throw new ForbiddenError("update", node.model);
  return form;
}

export async function openListForm(
  ctx: RequestContext,
  form: ListForm,
  rows: readonly Values[],
): Promise<ListEditorData> {
  const snapshots = rows.map((values) => {
    const entity = { key: keyOf(form.model.key, values), values, children: new Map(), links: new Map(), partial: [] };
    return takeSnapshot(form.signed, entity, ctx.site.signer.digest);
  });
  const base = { ...blankSnapshot, key: listFormKey, children: new Map([[form.children[0].relation.name, snapshots]]) };
  const { state } = await new FormEditor(ctx, form).open(base);
  const labelBatch = new LabelBatch().addDraft(form, state.mine);
  return { form, state, pickers: await pickerDataFor(ctx, form, state.mine, labelBatch, new Map()) };
}

/**
 * The rows whose cells were changed. With the `formData` of a page that showed conflicts, every posted row counts,
 * because typing the old value back can be the answer to one.
 */
export function listEditedRows(form: ListForm, mine: Draft, formData?: URLSearchParams): Draft[] {
  const [node] = form.children;
  return rowsOf(mine, node).filter((row) => {
    const prefix = rowPrefix("", node.relation.name, row.id);
    return (
      row.base && form.editable.some((input) => isChanged(row, input) || formData?.has(controlName(prefix, input.name)))
    );
  });
}

export async function showListForm(
  ctx: RequestContext,
  whole: FormState,
  status = 200,
  searches: Searches = new Map(),
): Promise<void> {
  const state = keepEditedRows(whole, [...searches.keys()]);
  const { node, mine, posted } = state;
  const labelBatch = collectConflictLabels(new LabelBatch().addDraft(node, mine), posted?.outcome?.conflicts ?? []);
  // The form holds the user's edits, so it is shown even without its labels.
  const pickers = await pickerDataFor(ctx, node, mine, labelBatch, searches).catch((error: unknown) => {
    ctx.report(error, "The choices of a form could not be loaded");
    return noPickerData;
  });
  ctx.render("form", listFormPage(ctx.context, state, pickers), status);
}

/** Narrows the form to the rows that need to be shown. The others stay in its base, and so count as unchanged. */
function keepEditedRows(state: FormState, searched: readonly Draft[] = []): FormState {
  const { mine, posted } = state;
  const form = state.node as ListForm;
  const [node] = form.children;
  const disputed = posted?.outcome?.conflicts.map(({ draft }) => draft) ?? [];
  const shown = new Set([...listEditedRows(form, mine), ...searched, ...disputed, posted?.focus?.draft]);
  const rows = rowsOf(mine, node).filter((row) => row.base && shown.has(row));
  return { ...state, mine: { ...mine, children: new Map([[node.relation.name, rows]]) } };
}
