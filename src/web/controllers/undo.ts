import { readAnswers } from "../forms/bind.js";
import { reservedControls } from "../forms/control-names.js";
import { tokenFor } from "../forms/token.js";
import { blankSnapshot } from "../../merge/snapshot.js";
import { type VisibleEntry, type VisibleRow } from "../../history/visible-entries.js";
import type { RequestContext } from "../http/request-context.js";
import { HttpError } from "../http/http-error.js";
import { type Stopped, isDone } from "../../save/outcome.js";
import { loadPastRows } from "../../undo/past-rows.js";
import { Undo } from "../../undo/undo.js";
import type { RowRecord } from "../../state/entry.js";
import type { Notice } from "../view-models/shared/context.js";
import { rowsPerPage } from "../view-models/history/pages.js";
import { asShown, wantUndoLabels, issuePlace } from "../view-models/history/undo-conflicts.js";
import { type NoUndoReason, noUndoPage, undoPage, undoneNotices } from "../view-models/history/undo-page.js";
import { LabelBatch } from "../view-models/shared/labels.js";
import { toPreviewRow } from "../helpers/preview.js";
import { save } from "../helpers/outcomes.js";
import { openEnvelope, requireOwnEnvelope, subjectOf } from "../helpers/records.js";
import type { ValidationIssue } from "../../save/validation/issue.js";
import { historyContext, requireEntry } from "../helpers/history.js";
import { findObstacle } from "../../access/actor.js";
import { obstacleText } from "../view-models/pages/error-page.js";
import { mayReach } from "../../save/reach.js";
import { statusAfterConfirmation } from "../helpers/show-delete-page.js";

interface Undoable {
  readonly seen: VisibleEntry;
  readonly command: Undo;
  /** How many undos of this entry have been started. */
  readonly tries: number;
}

export async function previewUndo(ctx: RequestContext, notices: readonly Notice[] = [], status = 200): Promise<void> {
  const found = await loadUndoable(ctx);
  if (found) await renderUndoPage(ctx, found, { notices }, status);
}

export async function undo(ctx: RequestContext): Promise<void> {
  const { site, formData, context } = ctx;
  const found = await loadUndoable(ctx);
  if (!found) return;
  const { seen, command } = found;

  // Everyone who opened the preview after the same number of attempts gets the same idempotency token, so that two
  // people cannot both restore a row.
  const token = tokenFor(seen.id, `undo ${requireOwnEnvelope(ctx, formData).base?.key}`, site.signer.digest);
  const outcome = await save(ctx, { command, token, undoes: seen.id });
  if (!isDone(outcome)) return renderUndoPage(ctx, found, { outcome }, statusAfterConfirmation(outcome));

  const { model } = command.node;
  const path = !("action" in outcome)
    ? context.paths.entry(seen.id)
    : outcome.action === "deleted" || command.keys.length > 1
      ? context.paths.list(model)
      : context.paths.record(model, outcome.key);
  await ctx.redirect(path, undoneNotices(await historyContext(ctx, seen.rows.slice(0, 1)), seen, outcome));
}

/**
 * Handles an undo posted without a sign-in or a valid CSRF token. There are no edits to keep, so it just asks again.
 */
export async function askToUndoAgain(ctx: RequestContext): Promise<void> {
  const { user, request, context, formData } = ctx;
  if (!user) return ctx.redirect(context.paths.own("login", { next: request.baseUrl + request.path }));
  if (openEnvelope(ctx, formData)?.userId !== user.id) throw new HttpError("forgery");
  await previewUndo(ctx, [{ tone: "warning", text: context.t("undo.resumed") }], 403);
}

/** Loads the entry to undo. If it cannot be undone, renders a page that says why and returns undefined. */
async function loadUndoable(ctx: RequestContext): Promise<Undoable | undefined> {
  const { site, formData, schema } = ctx;
  const { seen, whole } = await requireEntry(ctx);
  const { tries, undone } = await site.store.history.readUndoState(seen.id);
  const rows = whole && (await loadPastRows(schema, site.store.history, whole, undone));
  // Rows that no model restores need the same right as the others.
  const unrecorded = [...(rows?.[0]?.since.images.unrecorded ?? [])];
  const mayRestore = unrecorded.every(({ fate, table }) => {
    const root = [...schema.aggregates.values()].find(
      ({ model }) => model.table === table.name && (model.namespace ?? table.namespace) === table.namespace,
    );
    return mayReach(ctx.actor, fate === "deleted" ? "create" : "update", root?.model.name);
  });
  if (rows && mayRestore) {
    return {
      seen,
      tries,
      command: new Undo(
        rows,
        readAnswers(formData),
        formData.get(reservedControls.confirm) ?? undefined,
        site.signer.digest,
      ),
    };
  }

  await renderNoUndoPage(ctx, seen, whole !== undefined && mayRestore);
  return undefined;
}

async function renderNoUndoPage(ctx: RequestContext, entry: VisibleEntry, hasRights: boolean): Promise<void> {
  const reason = whyNoUndo(entry, hasRights);
  const [cause] = entry.rows.flatMap(({ action, model }) => {
    const obstacle =
      action === "keep" ? undefined : findObstacle(ctx.actor, action === "delete" ? "create" : "update", model);
    return obstacle && reason === "rights" ? obstacleText(ctx.context.t, obstacle, model) : [];
  });
  const context = await historyContext(ctx, entry.rows.slice(0, 1));
  ctx.render("undo", noUndoPage(context, entry, cause ? "impossible" : reason, cause), reason === "rights" ? 403 : 409);
}

function whyNoUndo({ erased, ranAction, complete }: VisibleEntry, hasRights: boolean): NoUndoReason {
  if (erased) return "erased";
  if (ranAction) return "ranAction";
  if (!complete) return "tooMany";
  return hasRights ? "schema" : "rights";
}

async function renderUndoPage(
  ctx: RequestContext,
  { seen, command, tries }: Undoable,
  why: { readonly outcome?: Stopped; readonly notices?: readonly Notice[] },
  status: number,
): Promise<void> {
  const { site, actor, schema, formData } = ctx;
  const { changes, conflicts, impact } = await site.saver.preview(command, actor);
  const linked = new Set(
    seen.rows.flatMap(({ links }) => links.flatMap(({ added, removed }) => [...added, ...removed])),
  );
  const toRow = (record: RowRecord): VisibleRow => toPreviewRow(ctx, record, (key) => linked.has(key));
  const rows = (await site.saver.previewEntry(changes)).changes.map(toRow);
  const skipped = command.skipped.map(({ row, reason }) => ({ row: toRow(row.record), reason }));
  const shown = conflicts.map((conflict) => asShown(schema, conflict));

  const named = [...seen.rows.slice(0, 1), ...rows.slice(0, rowsPerPage), ...skipped.map(({ row }) => row)];
  const context = await historyContext(ctx, named, wantUndoLabels(new LabelBatch(), shown));
  const placeOf = (issue: ValidationIssue): string => issuePlace(context, command.levels.get(issue.draft), issue);
  // A retry reuses the idempotency token of the first attempt, unless that token was left pending.
  const needsNewToken = !why.outcome || (why.outcome.kind === "uncertain" && !why.outcome.exact);
  const sealed = needsNewToken
    ? site.signer.seal(subjectOf(ctx), actor.user, { ...blankSnapshot, key: String(tries) })
    : (formData.get(reservedControls.base) ?? "");
  ctx.render(
    "undo",
    undoPage(context, { entry: seen, rows, skipped, conflicts: shown, impact, sealed, placeOf, ...why }),
    status,
  );
}
