import { assertMay } from "../../access/actor.js";
import { reviewAction } from "../forms/actions.js";
import { bindForm, type BoundForm } from "../forms/bind.js";
import { reservedControls } from "../forms/control-names.js";
import { copyDraft } from "../forms/copy.js";
import { tokenFor } from "../forms/token.js";
import { createDraft } from "../../merge/draft.js";
import type { Submission } from "../../merge/submission.js";
import type { RequestContext } from "../http/request-context.js";
import { isDone } from "../../save/outcome.js";
import { buildSaveRequest } from "../../save/saver.js";
import { nodesOf } from "../../schema/model.js";
import { valuesOfKey } from "../../schema/row-key.js";
import { rowChangeView } from "../view-models/shared/row-changes.js";
import { previewRows } from "../helpers/preview.js";
import { redirectAfter, statusOf, save } from "../helpers/outcomes.js";
import { formNode, loadSnapshot, requireOwnEnvelope, signFormBase } from "../helpers/records.js";
import { resumeForm } from "../helpers/form-recovery.js";
import { showForm, buildFormState } from "../helpers/show-form.js";
import { startingDraft } from "../helpers/starting-draft.js";
import { historyContext } from "../helpers/history.js";
import { sendDeletedRows } from "../helpers/deleted-rows.js";
import { previewUndoAvailability } from "../helpers/show-delete-page.js";

export async function openForm(ctx: RequestContext): Promise<void> {
  const node = formNode(ctx);
  if (await resumeForm(ctx, node)) return;
  const base = ctx.param("key") === undefined ? undefined : await loadSnapshot(ctx, node);
  await showForm(ctx, {
    node,
    mine: base ? createDraft(node, base) : startingDraft(ctx, node),
    sealed: signFormBase(ctx, node, base),
  });
}

export async function saveForm(ctx: RequestContext): Promise<void> {
  const { site, formData } = ctx;
  const node = formNode(ctx);
  const envelope = requireOwnEnvelope(ctx, formData);
  const form = bindForm(node, envelope, formData, site.signer);
  if (formData.get(reservedControls.action) === reviewAction) return showReview(ctx, form);
  if (formData.has(reservedControls.download)) return sendDeletedRows(ctx, buildSaveRequest(form.submission).command);
  if (!form.wantsSave) return showForm(ctx, buildFormState(form, formData, {}), 200, form.searches);

  const copying = formData.get(reservedControls.then) === "copy" && envelope.base !== undefined;
  const submission = copying ? await buildCopySubmission(ctx, form.submission) : form.submission;
  const outcome = await save(ctx, buildSaveRequest(submission));
  if (isDone(outcome)) return redirectAfter(ctx, node, outcome);

  // Check for schema drift, because the database may have gained a constraint or a column that the schema lacks.
  if (outcome.kind === "invalid" && outcome.issues.some(({ problem }) => problem.code === "refused")) {
    await site.drift.refresh();
  }
  const preview =
    outcome.kind === "unconfirmed" && (await site.saver.preview(buildSaveRequest(submission).command, ctx.actor));
  const undo = preview ? await previewUndoAvailability(ctx, preview.changes, preview.impact) : undefined;
  const state = buildFormState({ ...form, submission }, formData, { outcome, copying, undo });
  // Sign the form again for a copy, which continues as a create form. Do so too when the save's idempotency token will
  // stay pending forever, so that the user can retry after being told to check the record.
  const needsNewFormId = copying || (outcome.kind === "uncertain" && !outcome.exact);
  await showForm(
    ctx,
    needsNewFormId ? { ...state, sealed: signFormBase(ctx, node, state.mine.base) } : state,
    statusOf(outcome),
  );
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
