import { reservedControls } from "../forms/control-names.js";
import { tokenFor } from "../forms/token.js";
import { isRootChange } from "../../merge/change.js";
import type { Entity } from "../../merge/entity.js";
import { blankSnapshot } from "../../merge/snapshot.js";
import type { RequestContext } from "../http/request-context.js";
import { ActionRefusedError, Bulk, BulkAbortError, type BulkSettings } from "../../bulk/bulk.js";
import { type Done, type Stopped, isDone } from "../../save/outcome.js";
import { ChangeTree } from "../../save/user-code/change-tree.js";
import { valuesOfKeys } from "../../schema/row-key.js";
import { type BulkState, bulkNotices, bulkPage, previewedRows } from "../view-models/bulk/bulk-page.js";
import type { Notice } from "../view-models/shared/context.js";
import { LabelBatch, recordName, titleOfValues } from "../view-models/shared/labels.js";
import { capitalized, problemText } from "../i18n/translate.js";
import { type BulkRequest, bulkControls, loadBulkRequest } from "../helpers/bulk-request.js";
import { previewRows } from "../helpers/preview.js";
import { pickerDataFor } from "../helpers/picker-data.js";
import { save } from "../helpers/outcomes.js";
import { bulkSubjectOf, requireAllowedNode } from "../helpers/records.js";
import { historyContext } from "../helpers/history.js";
import { sendDeletedRows } from "../helpers/deleted-rows.js";
import { lacksFinalConsent, previewUndoAvailability, statusAfterConfirmation } from "../helpers/show-delete-page.js";

/** Shows the form and the preview of a bulk change, and applies the change once that exact preview is confirmed. */
export async function bulk(ctx: RequestContext): Promise<void> {
  const { context, formData } = ctx;
  const request = await loadBulkRequest(ctx);
  if (!request || request.keys.length === 0) {
    const text = context.t(request ? "bulk.noRows" : "bulk.noDeed");
    return ctx.redirect(context.paths.list(requireAllowedNode(ctx, "view").model), [{ tone: "warning", text }]);
  }
  const { envelope, form, issues } = request;
  if (formData.has(reservedControls.download)) return sendDeletedRows(ctx, buildSaveCommand(ctx, request));
  const confirmed = formData.has(bulkControls.apply) && form.wantsSave && issues.length === 0;
  if (!confirmed || !envelope?.base) {
    return renderBulkPage(ctx, request, [], envelope && form.wantsSave && issues.length > 0 ? 422 : 200);
  }
  if (envelope.base.digest !== formDigest(ctx, request)) {
    return renderBulkPage(ctx, request, [{ tone: "info", text: context.t("bulk.again") }], 200);
  }

  if (lacksFinalConsent(ctx)) {
    return renderBulkPage(ctx, request, [{ tone: "warning", text: context.t("delete.needsConsent") }], 422);
  }
  const command = buildSaveCommand(ctx, request, {
    states: envelope.base.texts,
    confirmationHash: formData.get(reservedControls.confirm) ?? undefined,
  });
  try {
    const outcome = await save(ctx, {
      command,
      token: tokenFor(envelope.formId, request.bulkAction.name, ctx.site.signer.digest),
    });
    if (isDone(outcome)) return await finish(ctx, request, command, outcome);
    await renderBulkPage(
      ctx,
      request,
      stoppedNotices(ctx, request, command, outcome),
      statusAfterConfirmation(outcome),
    );
  } catch (error) {
    if (error instanceof ActionRefusedError) {
      return renderBulkPage(
        ctx,
        request,
        [{ tone: "danger", text: context.t("bulk.refused"), items: [{ text: error.message }] }],
        422,
      );
    }
    if (!(error instanceof BulkAbortError)) throw error;
    await renderBulkPage(
      ctx,
      request,
      [{ tone: "warning", text: context.t("bulk.stale", { record: describeRecord(ctx, request, error.record) }) }],
      409,
    );
  }
}

function buildSaveCommand(
  { site, schema, actor }: RequestContext,
  { node, bulkAction, keys, form, input }: BulkRequest,
  agreed?: BulkSettings["agreed"],
): Bulk {
  const text = bulkAction.kind === "set" ? (form.submission.mine.texts.get(bulkAction.input.name) ?? "") : "";
  return new Bulk(schema, node, { bulkAction, keys, text, input, agreed }, actor, site.signer.digest);
}

function formDigest(
  { site }: RequestContext,
  {
    bulkAction,
    form: {
      submission: { node, mine },
    },
  }: BulkRequest,
): string {
  return site.signer.digest(
    JSON.stringify([bulkAction.name, node.inputs.map(({ name }) => mine.texts.get(name) ?? "")]),
  );
}

async function finish(ctx: RequestContext, request: BulkRequest, command: Bulk, outcome: Done): Promise<void> {
  const { context, actor } = ctx;
  const { node, bulkAction, input } = request;
  const notices = bulkNotices(context, node, bulkAction, outcome);
  if (
    bulkAction.kind === "action" &&
    command.records.size > 0 &&
    (outcome.kind === "saved" || outcome.kind === "unchanged")
  ) {
    try {
      await bulkAction.action.afterCommit?.({ records: [...command.records.values()], input, user: actor.user });
    } catch (error) {
      ctx.report(error, `models.${node.model.name}.actions.${bulkAction.action.name}.afterCommit failed`);
      if (outcome.kind === "unchanged") notices.length = 0;
      notices.push({
        tone: "danger",
        text: context.t("bulk.unfinished", { action: bulkAction.action.label, id: ctx.id }),
      });
    }
  }
  await ctx.redirect(bulkAction.kind === "delete" ? context.paths.list(node.model) : returnPath(ctx, request), notices);
}

async function renderBulkPage(
  ctx: RequestContext,
  request: BulkRequest,
  given: readonly Notice[],
  status: number,
): Promise<void> {
  const { site, actor } = ctx;
  const { node, bulkAction, keys, envelope, form, issues, fromRecord } = request;
  const { mine: draft, node: formNode } = form.submission;
  const command = buildSaveCommand(ctx, request);
  const notices = [...given];

  // On the first step, an empty control means "not filled in yet", even for a field that may be empty.
  const answered = issues.length === 0 && form.wantsSave && (envelope !== undefined || bulkAction.kind !== "set");
  const preview = !answered
    ? undefined
    : await buildPreview(ctx, request, command).catch((error: unknown) => {
        if (!(error instanceof BulkAbortError)) throw error;
        notices.push({
          tone: "danger",
          text: ctx.context.t("bulk.refused"),
          items: [{ text: `${capitalized(describeRecord(ctx, request, error.record))}: ${error.refusal}` }],
        });
        status = 422;
        return undefined;
      });

  const base = {
    ...blankSnapshot,
    texts: preview ? command.states : new Map(keys.map((key) => [key, ""])),
    digest: preview ? formDigest(ctx, request) : "",
  };
  const hidden = [
    [reservedControls.base, site.signer.seal(bulkSubjectOf(node.model), actor.user, base)],
    [bulkControls.bulkAction, bulkAction.name],
    ...(fromRecord ? [[bulkControls.record, ""] as const] : []),
  ] as const;
  const pickers = await pickerDataFor(ctx, formNode, draft, new LabelBatch().addDraft(formNode, draft), form.searches);
  const shown = { node: formNode, draft, issues: envelope && form.wantsSave ? issues : [], pickers };
  const state = {
    node,
    bulkAction,
    subject: await subjectText(ctx, request),
    back: returnPath(ctx, request),
    hidden,
    form: shown,
    preview,
    notices,
  };
  ctx.render("bulk", bulkPage(await historyContext(ctx, preview?.rows ?? []), state), status);
}

async function buildPreview(
  ctx: RequestContext,
  { bulkAction }: BulkRequest,
  command: Bulk,
): Promise<BulkState["preview"]> {
  const { site, actor } = ctx;
  const { changes, impact } = await site.saver.preview(command, actor);
  const tree = new ChangeTree(changes);
  const rootChanges = changes.filter((change) => isRootChange(change) && tree.writtenUnder(change).length > 0);
  // For a delete, list only the records themselves. The rows that they own are shown as counts.
  const rows = await previewRows(ctx, bulkAction.kind === "delete" ? rootChanges : changes);
  const undo = bulkAction.kind === "delete" ? await previewUndoAvailability(ctx, changes, impact) : undefined;
  const skipped = bulkAction.kind === "action" ? command.states.size - command.records.size : 0;
  return {
    rows: rows.slice(0, previewedRows),
    rowCount: rows.length,
    changed: rootChanges.length,
    untouched: command.states.size - rootChanges.length - skipped,
    skipped,
    impact,
    undo,
  };
}

function stoppedNotices(ctx: RequestContext, request: BulkRequest, command: Bulk, outcome: Stopped): Notice[] {
  const { t } = ctx.context;
  if (outcome.kind === "blocked") return [];
  if (outcome.kind !== "invalid") {
    return [
      {
        tone: "warning",
        text: t(
          outcome.kind === "unconfirmed"
            ? "bulk.recount"
            : outcome.kind === "uncertain"
              ? "bulk.uncertain"
              : "delete.unavailable",
        ),
      },
    ];
  }

  const items = outcome.issues.slice(0, 20).map(({ draft, subject, problem }) => {
    const place = command.places.get(draft);
    const field = place?.node.inputs.find(({ name }) => name === subject)?.label;
    const row = [place && capitalized(describeRecord(ctx, request, place.record)), place?.node.relation?.label, field]
      .filter(Boolean)
      .join(" › ");
    return { text: row ? t("difference.inRow", { row, what: problemText(t, problem) }) : problemText(t, problem) };
  });
  const more = outcome.issues.length - items.length;
  return [
    {
      tone: "danger",
      text: t("bulk.refused"),
      items: more > 0 ? [...items, { text: t("difference.more", { count: more }) }] : items,
    },
  ];
}

function describeRecord(
  { context }: RequestContext,
  { node: { model } }: BulkRequest,
  { key, values }: Pick<Entity, "key" | "values">,
): string {
  return recordName(context.t, model, titleOfValues(model, values), key);
}

async function subjectText(ctx: RequestContext, request: BulkRequest): Promise<string> {
  const {
    site,
    actor,
    context: { t },
  } = ctx;
  const {
    node: { model },
    keys,
  } = request;
  const [values] =
    keys.length === 1 ? await site.repository.find(actor, model, model.key, valuesOfKeys(model.key, keys)) : [];
  return values
    ? describeRecord(ctx, request, { key: keys[0] ?? "", values })
    : t("impact.count", { count: keys.length, model: t.inSentence(model.pluralLabel) });
}

function returnPath(
  { context: { paths } }: RequestContext,
  { node: { model }, keys: [key], fromRecord }: BulkRequest,
): string {
  return fromRecord && key !== undefined ? paths.record(model, key) : paths.list(model);
}
