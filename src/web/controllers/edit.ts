import { assertMay } from "../../access/actor.js";
import { reviewAction } from "../forms/actions.js";
import { bindForm, type BoundForm } from "../forms/bind.js";
import { own } from "../forms/control-names.js";
import { copyOf } from "../forms/copy.js";
import { tokenFor } from "../forms/token.js";
import { draftOf, isUpload } from "../../merge/draft.js";
import type { Submission } from "../../merge/submission.js";
import type { Exchange } from "../http/request-context.js";
import { isDone } from "../../save/outcome.js";
import { jobOf } from "../../save/saver.js";
import { nodesOf } from "../../schema/model.js";
import { valuesOfKey } from "../../schema/row-key.js";
import { rowChangeView } from "../view-models/shared/row-changes.js";
import { foreseenRows } from "../helpers/preview.js";
import { redirectAfter, statusOf, save } from "../helpers/outcomes.js";
import { formNode, loadSnapshot, ownEnvelope, seal } from "../helpers/records.js";
import { resumeForm } from "../helpers/form-recovery.js";
import { showForm, stateOf } from "../helpers/show-form.js";
import { startingDraft } from "../helpers/starting-draft.js";
import { historyContext } from "../helpers/history.js";

export async function openForm(exchange: Exchange): Promise<void> {
  const node = formNode(exchange);
  if (await resumeForm(exchange, node)) return;
  const base = exchange.param("key") === undefined ? undefined : await loadSnapshot(exchange, node);
  await showForm(exchange, {
    node,
    mine: base ? draftOf(node, base) : startingDraft(exchange, node),
    sealed: seal(exchange, node, base),
  });
}

export async function saveForm(exchange: Exchange): Promise<void> {
  const { site, pairs } = exchange;
  const node = formNode(exchange);
  const envelope = ownEnvelope(exchange, pairs);
  const form = bindForm(node, envelope, pairs, site.signer);
  if (pairs.get(own.action) === reviewAction) return review(exchange, form);
  if (!form.wantsSave) return showForm(exchange, stateOf(form, pairs, {}), 200, form.searches);

  const copying = pairs.get(own.then) === "copy" && envelope.base !== undefined;
  const submission = copying ? await copied(exchange, form.submission) : form.submission;
  const outcome = await save(exchange, jobOf(submission));
  if (isDone(outcome)) return redirectAfter(exchange, node, outcome);

  // The database may have gained a rule or a column that the schema does not know of.
  if (outcome.kind === "invalid" && outcome.faults.some(({ problem }) => problem.code === "refused")) {
    await site.drift.refresh();
  }
  const state = stateOf({ ...form, submission }, pairs, { outcome, copying });
  // A copy goes on as a create form. A token that stays pending for good must make way, once the user is told to look.
  const afresh = copying || (outcome.kind === "uncertain" && !outcome.exact);
  await showForm(
    exchange,
    afresh ? { ...state, sealed: seal(exchange, node, state.mine.base) } : state,
    statusOf(outcome),
  );
}

async function copied(exchange: Exchange, { node, mine, token }: Submission): Promise<Submission> {
  const { site, actor } = exchange;
  assertMay(actor, "create", node.model);
  const hasFiles = nodesOf(node).some(({ inputs }) => inputs.some(isUpload));
  const key = hasFiles ? valuesOfKey(node.model.key, mine.base?.key ?? "") : undefined;
  const stored = key && (await site.repository.load(actor, node, key));
  return {
    node,
    mine: copyOf(node, mine, stored),
    answers: new Map(),
    token: tokenFor(token, "copy", site.signer.digest),
  };
}

/** Gives the form back with a list of what saving it would write. */
async function review(exchange: Exchange, form: BoundForm): Promise<void> {
  const { site, actor, pairs } = exchange;
  const { changes, conflicts } = await site.saver.preview(jobOf(form.submission).intent, actor);
  const faults = changes.flatMap(({ draft, unreadable }) =>
    [...unreadable].map(([{ name }, problem]) => ({ problem, draft, subject: name })),
  );
  if (conflicts.some(({ chosen }) => !chosen)) {
    return showForm(exchange, stateOf(form, pairs, { outcome: { kind: "conflict", conflicts } }), 409);
  }

  const rows = await foreseenRows(exchange, changes);
  const context = await historyContext(exchange, rows);
  const outcome = faults.length + conflicts.length > 0 ? ({ kind: "invalid", faults, conflicts } as const) : undefined;
  await showForm(
    exchange,
    stateOf(form, pairs, { outcome, review: rows.map((row) => rowChangeView(context, row, "review", 400)) }),
  );
}
