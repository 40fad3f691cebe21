// Runs a save for a request, and turns its outcome into a status code or a redirect.

import { reservedControls } from "../forms/control-names.js";
import type { RequestContext } from "../http/request-context.js";
import type { Done, Stopped, Outcome } from "../../save/outcome.js";
import type { SaveRequest } from "../../save/saver.js";
import type { AggregateNode } from "../../schema/model.js";
import type { UserContext } from "../http/user-context.js";
import type { Notice } from "../view-models/shared/context.js";
import { type Labels, LabelBatch } from "../view-models/shared/labels.js";
import { savedNotices } from "../view-models/shared/saved.js";
import { labelsFor } from "./labels.js";
import { findOriginPicker } from "./picker-origin.js";

export async function save(ctx: UserContext, saveRequest: SaveRequest): Promise<Outcome> {
  const outcome = await ctx.site.saver.save(saveRequest, ctx.actor, (error) =>
    ctx.report(error, "A save was interrupted"),
  );
  if (outcome.kind === "invalid" && outcome.refusal) {
    ctx.site.log.info(
      { requestId: ctx.id, user: ctx.actor.user.name },
      `The database refused a save: ${outcome.refusal}`,
    );
  }
  return outcome;
}

export function statusOf(outcome: Stopped): number {
  const { kind } = outcome;
  if (kind === "conflict") return 409;
  if (
    kind === "blocked" &&
    (outcome.impact.isBeyondRights ||
      outcome.impact.impacts.some(
        ({ effect, outOfScope }) => effect === "forbid" || (outOfScope && effect !== "block"),
      ))
  ) {
    return 403;
  }
  if (kind === "invalid" && outcome.issues.some(({ problem }) => problem.code === "uploadTooLarge")) return 413;
  return kind === "unavailable" || kind === "uncertain" ? 503 : 422;
}

/** Sends the user on to the record, or to its list if it is gone, with a message saying what was saved. */
export async function redirectAfter(ctx: RequestContext, node: AggregateNode, outcome: Done): Promise<void> {
  const { context } = ctx;

  const gone = outcome.kind === "gone" || ("action" in outcome && outcome.action === "deleted");
  const { paths } = context;
  const picking = gone ? undefined : findOriginPicker(ctx, node);
  if (picking && "key" in outcome) {
    return ctx.redirect(`${paths.choices(picking.model, picking.picker.relation.name)}/${outcome.key}`);
  }

  const next = ctx.formData.get(reservedControls.then);
  const path = gone
    ? paths.list(node.model)
    : next === "continue" && context.may("update", node.model)
      ? paths.form(node.model, outcome.key)
      : next === "another" && context.may("create", node.model)
        ? paths.create(node.model)
        : paths.record(node.model, outcome.key);
  await ctx.redirect(path, await describeSave(ctx, node, outcome));
}

export async function describeSave(ctx: UserContext, node: AggregateNode, outcome: Done): Promise<Notice[]> {
  const labelBatch = new LabelBatch().addDifferences("kept" in outcome ? outcome.kept : []);
  // Ignore a failure to load labels: the save has committed, and an error page would suggest that it had not.
  const labels = await labelsFor(ctx, labelBatch).catch((): Labels => new Map());
  return savedNotices(ctx.context, node, outcome, labels);
}
