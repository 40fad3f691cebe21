import type { Searches } from "../forms/bind.js";
import type { RequestContext } from "../http/request-context.js";
import type { FormState } from "../view-models/form/form-page.js";
import { buildFormPage } from "./form-editor.js";
import { findOriginPicker } from "./picker-origin.js";

export async function showForm(
  ctx: RequestContext,
  state: FormState,
  status = 200,
  searches?: Searches,
): Promise<void> {
  const picking = findOriginPicker(ctx, state.node)?.name;
  ctx.render("form", await buildFormPage(ctx, { ...state, picking }, searches), status);
}
