import { nodesOf } from "../../schema/model.js";
import type { BoundForm, Searches } from "../forms/bind.js";
import { reservedControls } from "../forms/control-names.js";
import type { RequestContext } from "../http/request-context.js";
import { wantConflictLabels } from "../view-models/form/conflicts.js";
import type { PickerData } from "../view-models/form/form-data.js";
import { type FormState, formPage } from "../view-models/form/form-page.js";
import { LabelBatch } from "../view-models/shared/labels.js";
import { pickerDataFor } from "./labels.js";
import { findOriginPicker } from "./picker-origin.js";

/** The fallback when the database cannot be read. Pickers then show only the keys that were posted. */
export const noPickerData: PickerData = { labels: new Map(), offers: new Map(), found: new Map() };

export async function showForm(
  ctx: RequestContext,
  state: FormState,
  status = 200,
  searches: Searches = new Map(),
): Promise<void> {
  const { node, mine, posted } = state;
  const labelBatch = wantConflictLabels(new LabelBatch().addDraft(node, mine), posted?.outcome?.conflicts ?? []);
  const data = await pickerDataFor(ctx, node, mine, labelBatch, searches).catch((error: unknown) => {
    // Show a posted form even without its labels, so that the user's edits are not lost.
    if (!posted) throw error;
    ctx.report(error, "The choices of a form could not be loaded");
    return noPickerData;
  });
  const picking = findOriginPicker(ctx, node)?.name;
  const unknownDeletes = new Set(nodesOf(node).filter(({ model }) => ctx.site.repository.hasUnknownDeletes(model)));
  ctx.render("form", formPage(ctx.context, { ...state, picking, unknownDeletes }, data), status);
}

/** Builds the state for showing a posted form again, with the same base that it was posted with. */
export function buildFormState(
  { submission, focus }: BoundForm,
  formData: URLSearchParams,
  why: Pick<NonNullable<FormState["posted"]>, "reason" | "errorId" | "outcome" | "copying" | "review" | "undo">,
): FormState {
  const { node, mine, answers, confirmed } = submission;
  return {
    node,
    mine,
    sealed: formData.get(reservedControls.base) ?? "",
    posted: { answers, confirmed, focus, ...why },
  };
}
