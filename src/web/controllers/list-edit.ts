import { ListEdit } from "../../bulk/list-edit.js";
import { isDone } from "../../save/outcome.js";
import { listFormKey } from "../../schema/list-form.js";
import { reservedControls } from "../forms/control-names.js";
import { bulkControls } from "../helpers/bulk-request.js";
import { buildFormState, FormEditor } from "../helpers/form-editor.js";
import { resumeForm } from "../helpers/form-recovery.js";
import { listEditedRows, listFormKind, requireListForm, showListForm } from "../helpers/list-form.js";
import { save } from "../helpers/outcomes.js";
import { requireAllowedNode } from "../helpers/records.js";
import type { RequestContext } from "../http/request-context.js";
import { describeManySaved } from "../view-models/shared/saved.js";

/** Shows the edits that waited for a sign-in. Without any, the cells are in the list itself. */
export async function resumeListEdits(ctx: RequestContext): Promise<void> {
  const form = requireListForm(ctx);
  if (!(await resumeForm(ctx, form, listFormKind))) await ctx.redirect(ctx.context.paths.list(form.model));
}

/** `runBulk` takes over if a button of the selection was pressed. */
export async function saveListEdits(
  ctx: RequestContext,
  runBulk: (ctx: RequestContext) => Promise<void>,
): Promise<void> {
  const { site, context, formData } = ctx;
  const [node, root] = [requireAllowedNode(ctx, "update"), requireListForm(ctx)];
  const editor = new FormEditor(ctx, root);
  const restored = await editor.restore(listFormKey);
  if (restored) return showListForm(ctx, restored.state);
  const form = editor.bind(listFormKey);
  const answer = await editor.answerDraft(form);
  if (answer) return void ctx.response.json(answer);

  const { mine, answers, token } = form.submission;
  const rows = listEditedRows(root, mine, answers.size > 0 ? formData : undefined);
  const list = context.paths.list(node.model);
  if (!form.wantsSave) {
    const { state, searches } = await editor.showAgain(form);
    return rows.length > 0 || form.focus || searches?.size
      ? showListForm(ctx, state, 200, searches)
      : ctx.redirect(list);
  }
  if (formData.has(bulkControls.pressed)) {
    if (rows.length > 0) return showListForm(ctx, buildFormState(form, formData, { reason: "saveFirst" }), 422);
    // The selection is in the same form as the cells, and the bulk page would take their signed base for its own.
    formData.delete(reservedControls.base);
    return runBulk(ctx);
  }
  if (rows.length === 0) return ctx.redirect(list, [{ tone: "info", text: context.t("saved.unchanged") }]);

  const command = new ListEdit(node, root, rows, answers, site.signer.digest);
  const outcome = await save(ctx, { command, token });
  if (isDone(outcome)) {
    await editor.finish(form);
    return ctx.redirect(list, [describeManySaved(context, node.model, outcome, "bulk.changed")]);
  }
  const { state, status } = await editor.stop(form, command.locate(outcome));
  await showListForm(ctx, state, status);
}
