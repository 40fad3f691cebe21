import { stampsOf } from "../data/scope.js";
import { bindForm } from "../forms/bind.js";
import { type Draft, draftOf, newDraft, typedInputs } from "../graph/draft.js";
import type { Exchange } from "../http/exchange.js";
import { isDone } from "../saving/outcome.js";
import { jobOf } from "../saving/saver.js";
import { textOf } from "../schema/inputs.js";
import { type AggregateNode, isRequired } from "../schema/model.js";
import { redirectAfter, statusOf, save } from "./outcomes.js";
import { formNode, loadSnapshot, ownEnvelope, seal } from "./records.js";
import { resumeForm } from "./rescue.js";
import { showForm, stateOf } from "./show-form.js";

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
  const form = bindForm(node, ownEnvelope(exchange, pairs), pairs, site.signer);
  if (!form.wantsSave) return showForm(exchange, stateOf(form, pairs, {}), 200, form.searches);
  const outcome = await save(exchange, jobOf(form.submission));
  if (isDone(outcome)) return redirectAfter(exchange, node, outcome);
  // The database may have gained a rule or a column that the schema does not know of.
  if (outcome.kind === "invalid" && outcome.faults.some(({ problem }) => problem.code === "refused")) {
    await site.drift.refresh();
  }
  const state = stateOf(form, pairs, { outcome });
  // That token stays pending for good. Having been told to look, the user may save afresh.
  const afresh = outcome.kind === "uncertain" && !outcome.exact;
  await showForm(
    exchange,
    afresh ? { ...state, sealed: seal(exchange, node, state.mine.base) } : state,
    statusOf(outcome),
  );
}

/** A new record starts with a blank row in its first collection, and with as many as it must have in the others. */
function startingDraft({ actor, context }: Exchange, node: AggregateNode): Draft {
  const draft = newDraft(node, "");
  const stamps = stampsOf(actor, node.model);
  for (const input of typedInputs(node)) {
    const stamped = !input.writeOnly && input.fields.every(({ name }) => Object.hasOwn(stamps, name));
    if (stamped) draft.texts.set(input.name, textOf(input, stamps));
  }

  const children = node.children.filter(({ model }) => context.may("create", model));
  const first = children.find(({ relation }) => relation.isList && relation.maxRows !== 0);
  for (const child of children) {
    const { relation } = child;
    const length = Math.max(relation.minRows ?? 0, child === first || isRequired(child) ? 1 : 0);
    draft.children.set(
      relation.name,
      Array.from({ length }, (_, index) => newDraft(child, `new${index + 1}`)),
    );
  }
  return draft;
}
