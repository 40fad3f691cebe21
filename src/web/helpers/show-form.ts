import { nodesOf } from "../../schema/model.js";
import type { Searches } from "../forms/bind.js";
import type { RequestContext } from "../http/request-context.js";
import type { UserContext } from "../http/user-context.js";
import { evaluateForm } from "../live/live-form.js";
import { collectConflictLabels } from "../view-models/form/conflicts.js";
import { noLiveData, noPickerData } from "../view-models/form/form-data.js";
import { type FormPage, type FormState, formPage } from "../view-models/form/form-page.js";
import { LabelBatch } from "../view-models/shared/labels.js";
import { findConflictAuthors } from "./conflict-authors.js";
import { collectLiveLabels } from "./live-answers.js";
import { pickerDataFor } from "./picker-data.js";
import { findOriginPicker } from "./picker-origin.js";

export async function showForm(
  ctx: RequestContext,
  state: FormState,
  status = 200,
  searches?: Searches,
): Promise<void> {
  const picking = findOriginPicker(ctx, state.node)?.name;
  // The form holds the user's edits, so it is shown even if the history cannot be read.
  const authors = await findConflictAuthors(ctx, state).catch(
    (error: unknown) => void ctx.report(error, "The history could not be read"),
  );
  const page = await buildFormPage(ctx, { ...state, picking, authors }, searches);
  ctx.render("form", withAnswerableQuestion(ctx, page), status);
}

/** Calls the form's functions, loads what its pickers need, and builds its view model. */
export async function buildFormPage(
  ctx: UserContext,
  state: FormState,
  searches: Searches = new Map(),
): Promise<FormPage> {
  const { node, mine, posted } = state;
  // Show a posted form even without its totals and labels, so that the user's edits are not lost.
  const recover = (error: unknown): undefined => {
    if (!posted) throw error;
    ctx.report(error, "The choices of a form could not be loaded");
  };
  const live = (await evaluateForm(ctx, node, mine, true).catch(recover)) ?? noLiveData;
  const labelBatch = collectLiveLabels(new LabelBatch().addDraft(node, mine), state, live);
  collectConflictLabels(labelBatch, posted?.outcome?.conflicts ?? []);
  const data = (await pickerDataFor(ctx, node, mine, labelBatch, searches, live).catch(recover)) ?? noPickerData;
  const unknownDeletes = new Set(nodesOf(node).filter(({ model }) => ctx.site.repository.hasUnknownDeletes(model)));
  return formPage(ctx.context, { ...state, unknownDeletes, live }, data);
}

/** A custom view may lack the tick box that answers a question. Saving the form once more then answers it. */
function withAnswerableQuestion({ site }: RequestContext, page: FormPage): FormPage {
  const { question, hidden } = page;
  return !question || site.templates.render("form", { ...page, csrf: "" }).includes(question.name)
    ? page
    : { ...page, hidden: [...hidden, [question.name, question.value]] };
}
