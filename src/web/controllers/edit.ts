import { assertMay } from "../../access/actor.js";
import { readAction, reviewAction } from "../forms/actions.js";
import type { BoundForm } from "../forms/bind.js";
import { reservedControls } from "../forms/control-names.js";
import { copyDraft } from "../forms/copy.js";
import { tokenFor } from "../forms/token.js";
import type { Submission } from "../../merge/submission.js";
import type { RequestContext } from "../http/request-context.js";
import { buildSaveRequest } from "../../save/saver.js";
import { type AggregateNode, nodesOf } from "../../schema/model.js";
import { valuesOfKey } from "../../schema/row-key.js";
import { rowChangeView } from "../view-models/shared/row-changes.js";
import { previewRows } from "../helpers/preview.js";
import { redirectAfter } from "../helpers/outcomes.js";
import { formNode, loadSnapshot } from "../helpers/records.js";
import { resumeForm } from "../helpers/form-recovery.js";
import { showForm } from "../helpers/show-form.js";
import { historyContext } from "../helpers/history.js";
import { sendDeletedRows } from "../helpers/deleted-rows.js";
import { buildFormState, FormEditor } from "../helpers/form-editor.js";
import { previewUndoAvailability } from "../helpers/show-delete-page.js";
import type { FormState } from "../view-models/form/form-page.js";
import { completeDraft } from "../live/live-form.js";
import type { FormDrafts } from "../helpers/form-drafts.js";
import { nameUploads } from "../helpers/uploads.js";

export async function openForm(ctx: RequestContext): Promise<void> {
  const node = formNode(ctx);
  if (await resumeForm(ctx, node)) return;
  const base = ctx.param("key") === undefined ? undefined : await loadSnapshot(ctx, node);
  await showForm(ctx, (await new FormEditor(ctx, node).open(base, ctx.query)).state);
}

export async function saveForm(ctx: RequestContext): Promise<void> {
  const { formData } = ctx;
  const node = formNode(ctx);
  const editor = new FormEditor(ctx, node);
  const key = ctx.param("key") ?? "";
  const restored = await editor.restore(key);
  if (restored) return showForm(ctx, restored.state);
  if (await answerRecordPage(ctx, node, editor.draftsOf(key))) return;
  const form = editor.bind(key);
  const answer = await editor.answerScript(form);
  if (answer) return void ctx.response.json(answer);

  const reviewing = formData.get(reservedControls.action) === reviewAction;
  const copying = form.wantsSave && formData.get(reservedControls.then) === "copy" && !!form.submission.mine.base;
  if (reviewing || copying) await completeDraft(ctx, node, form.submission.mine);
  if (reviewing) return showReview(ctx, form);
  if (formData.has(reservedControls.download)) return sendDeletedRows(ctx, buildSaveRequest(form.submission).command);
  const copy = copying ? await buildCopySubmission(ctx, form.submission) : undefined;
  const result = await editor.submit(form, ctx.request.headers, copy);
  if (!("state" in result)) return redirectAfter(ctx, node, result);
  await showForm(
    ctx,
    await addUndoAvailability(ctx, result.state, copy ?? form.submission),
    result.status,
    result.searches,
  );
}

/** A record's own page offers its drafts too, with buttons that post no form. Returns false for any other post. */
async function answerRecordPage(ctx: RequestContext, { model }: AggregateNode, drafts: FormDrafts): Promise<boolean> {
  const { formData, context } = ctx;
  const [discarded, missing] = [readAction(formData, "discard"), readAction(formData, "restore")];
  const key = ctx.param("key");
  if (formData.has(reservedControls.base) || !(discarded ?? missing) || key === undefined) return false;
  if (discarded) await drafts.discard(discarded);
  const notice = { tone: "info", text: context.t(discarded ? "draft.discarded" : "form.draftGone") } as const;
  await ctx.redirect(context.paths.record(model, key), [notice]);
  return true;
}

async function addUndoAvailability(ctx: RequestContext, state: FormState, submission: Submission): Promise<FormState> {
  if (state.posted?.outcome?.kind !== "unconfirmed") return state;
  const { changes, impact } = await ctx.site.saver.preview(buildSaveRequest(submission).command, ctx.actor);
  return { ...state, posted: { ...state.posted, undo: await previewUndoAvailability(ctx, changes, impact) } };
}

async function buildCopySubmission(ctx: RequestContext, { node, mine, token }: Submission): Promise<Submission> {
  const { site, actor } = ctx;
  assertMay(actor, "create", node.model);
  const hasFiles = nodesOf(node).some(({ inputs }) => inputs.some(({ fields }) => fields[0].type.isBinary));
  const key = hasFiles ? valuesOfKey(node.model.key, mine.base?.key ?? "") : undefined;
  const stored = key && (await site.repository.load(actor, node, key));
  return {
    node,
    mine: copyDraft(node, mine, stored),
    answers: new Map(),
    token: tokenFor(token, "copy", site.signer.digest),
  };
}

/** Shows the form again, with a list of what saving it would write. */
async function showReview(ctx: RequestContext, form: BoundForm): Promise<void> {
  const { site, actor, formData } = ctx;
  nameUploads(ctx, form.submission);
  const { changes, conflicts } = await site.saver.preview(buildSaveRequest(form.submission).command, actor);
  const issues = changes.flatMap(({ draft, unreadable }) =>
    [...unreadable].map(([{ name }, problem]) => ({ problem, draft, subject: name })),
  );
  if (conflicts.some(({ chosen }) => !chosen)) {
    return showForm(ctx, buildFormState(form, formData, { outcome: { kind: "conflict", conflicts } }), 409);
  }

  const rows = await previewRows(ctx, changes);
  const context = await historyContext(ctx, rows);
  const outcome = issues.length + conflicts.length > 0 ? ({ kind: "invalid", issues, conflicts } as const) : undefined;
  await showForm(
    ctx,
    buildFormState(form, formData, { outcome, review: rows.map((row) => rowChangeView(context, row, "review", 400)) }),
  );
}
