import type { Searches } from "../forms/bind.js";
import type { RequestContext } from "../http/request-context.js";
import type { FormPage, FormState } from "../view-models/form/form-page.js";
import { findConflictAuthors } from "./conflict-authors.js";
import { buildFormPage } from "./form-editor.js";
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

/** A custom view may lack the tick box that answers a question. Saving the form once more then answers it. */
function withAnswerableQuestion({ site }: RequestContext, page: FormPage): FormPage {
  const { question, hidden } = page;
  return !question || site.templates.render("form", { ...page, csrf: "" }).includes(question.name)
    ? page
    : { ...page, hidden: [...hidden, [question.name, question.value]] };
}
