import { assertMay } from "../../access/actor.js";
import { reviewAction } from "../forms/actions.js";
import { bindForm, type BoundForm } from "../forms/bind.js";
import { reservedControls } from "../forms/control-names.js";
import { copyDraft } from "../forms/copy.js";
import { tokenFor } from "../forms/token.js";
import { createDraft, isUpload } from "../../merge/draft.js";
import type { Submission } from "../../merge/submission.js";
import type { RequestContext } from "../http/request-context.js";
import { isDone } from "../../save/outcome.js";
import { buildSaveRequest } from "../../save/saver.js";
import { nodesOf } from "../../schema/model.js";
import { valuesOfKey } from "../../schema/row-key.js";
import { rowChangeView } from "../view-models/shared/row-changes.js";
import { previewRows } from "../helpers/preview.js";
import { redirectAfter, statusOf, save } from "../helpers/outcomes.js";
import { formNode, loadSnapshot, ownEnvelope, seal } from "../helpers/records.js";
import { resumeForm } from "../helpers/form-recovery.js";
import { showForm, buildFormState } from "../helpers/show-form.js";
import { startingDraft } from "../helpers/starting-draft.js";
import { historyContext } from "../helpers/history.js";

export async function openForm(ctx: RequestContext): Promise<void> {
  const node = formNode(ctx);
  if (await resumeForm(ctx, node)) return;
  const base = ctx.param("key") === undefined ? undefined : await loadSnapshot(ctx, node);
  await showForm(ctx, {
    node,
    mine: base ? createDraft(node, base) : startingDraft(ctx, node),
    sealed: seal(ctx, node, base),
  });
}

export async function saveForm(ctx: RequestContext): Promise<void> {
  const { site, formData: pairs } = ctx;
  const node = formNode(ctx);
  const envelope = ownEnvelope(ctx, pairs);
  const form = bindForm(node, envelope, pairs, site.signer);
  if (pairs.get(reservedControls.action) === reviewAction) return review(ctx, form);
  if (!form.wantsSave) return showForm(ctx, buildFormState(form, pairs, {}), 200, form.searches);

  const copying = pairs.get(reservedControls.then) === "copy" && envelope.base !== undefined;
  const submission = copying ? await copied(ctx, form.submission) : form.submission;
  const outcome = await save(ctx, buildSaveRequest(submission));
  if (isDone(outcome)) return redirectAfter(ctx, node, outcome);

  // The database may have gained a rule or a column that the schema does not know of.
  if (outcome.kind === "invalid" && outcome.issues.some(({ problem }) => problem.code === "refused")) {
    await site.drift.refresh();
  }
  const state = buildFormState({ ...form, submission }, pairs, { outcome, copying });
  // A copy goes on as a create form. A token that stays pending for good must make way, once the user is told to look.
  const afresh = copying || (outcome.kind === "uncertain" && !outcome.exact);
  await showForm(ctx, afresh ? { ...state, sealed: seal(ctx, node, state.mine.base) } : state, statusOf(outcome));
}

async function copied(ctx: RequestContext, { node, mine, token }: Submission): Promise<Submission> {
  const { site, actor } = ctx;
  assertMay(actor, "create", node.model);
  const hasFiles = nodesOf(node).some(({ inputs }) => inputs.some(isUpload));
  const key = hasFiles ? valuesOfKey(node.model.key, mine.base?.key ?? "") : undefined;
  const stored = key && (await site.repository.load(actor, node, key));
  return {
    node,
    mine: copyDraft(node, mine, stored),
    answers: new Map(),
    token: tokenFor(token, "copy", site.signer.digest),
  };
}

/** Gives the form back with a list of what saving it would write. */
async function review(ctx: RequestContext, form: BoundForm): Promise<void> {
  const { site, actor, formData: pairs } = ctx;
  const { changes, conflicts } = await site.saver.preview(buildSaveRequest(form.submission).command, actor);
  const issues = changes.flatMap(({ draft, unreadable }) =>
    [...unreadable].map(([{ name }, problem]) => ({ problem, draft, subject: name })),
  );
  if (conflicts.some(({ chosen }) => !chosen)) {
    return showForm(ctx, buildFormState(form, pairs, { outcome: { kind: "conflict", conflicts } }), 409);
  }

  const rows = await previewRows(ctx, changes);
  const context = await historyContext(ctx, rows);
  const outcome = issues.length + conflicts.length > 0 ? ({ kind: "invalid", issues, conflicts } as const) : undefined;
  await showForm(
    ctx,
    buildFormState(form, pairs, { outcome, review: rows.map((row) => rowChangeView(context, row, "review", 400)) }),
  );
}
