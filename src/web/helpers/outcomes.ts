import { reservedControls } from "../forms/control-names.js";
import type { RequestContext } from "../http/request-context.js";
import type { Done, Stopped, Outcome } from "../../save/outcome.js";
import type { SaveRequest } from "../../save/saver.js";
import type { AggregateNode } from "../../schema/model.js";
import { type Labels, LabelBatch } from "../view-models/shared/labels.js";
import { savedNotices } from "../view-models/shared/saved.js";
import { labelsFor } from "./labels.js";
import { findOriginPicker } from "./picker-origin.js";

export async function save(ctx: RequestContext, job: SaveRequest): Promise<Outcome> {
  const outcome = await ctx.site.saver.save(job, ctx.actor, (error) => ctx.report(error, "A save was interrupted"));
  if (outcome.kind === "invalid" && outcome.refusal) ctx.note(`The database refused a save: ${outcome.refusal}`);
  return outcome;
}

export function statusOf(outcome: Stopped): number {
  const { kind } = outcome;
  if (kind === "conflict") return 409;
  if (
    kind === "blocked" &&
    outcome.reach.impacts.some(
      ({ effect, outOfScope: beyond }) => effect === "forbid" || (beyond && effect !== "block"),
    )
  ) {
    return 403;
  }
  if (kind === "invalid" && outcome.issues.some(({ problem }) => problem.code === "uploadTooLarge")) return 413;
  return kind === "unavailable" || kind === "uncertain" ? 503 : 422;
}

/** Sends the user on to the record, or to its list if it is gone, with a message saying what was saved. */
export async function redirectAfter(ctx: RequestContext, node: AggregateNode, outcome: Done): Promise<void> {
  const { context } = ctx;
  const wanted = new LabelBatch().addDifferences("kept" in outcome ? outcome.kept : []);
  // The save has committed, so nothing that fails now may look as if it had not.
  const labels = await labelsFor(ctx, wanted).catch((): Labels => new Map());
  const gone = outcome.kind === "gone" || ("action" in outcome && outcome.action === "deleted");
  const { paths } = context;
  const picking = gone ? undefined : findOriginPicker(ctx, node);
  if (picking && "key" in outcome) {
    return ctx.redirect(`${paths.choices(picking.model, picking.picker.relation.name)}/${outcome.key}`);
  }

  const goesOn = ctx.formData.get(reservedControls.then) === "continue" && context.may("update", node.model);
  const path = gone
    ? paths.list(node.model)
    : goesOn
      ? paths.form(node.model, outcome.key)
      : paths.record(node.model, outcome.key);
  await ctx.redirect(path, savedNotices(context, node, outcome, labels));
}
