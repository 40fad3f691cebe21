import { reservedControls } from "../forms/control-names.js";
import { isRootChange } from "../../merge/change.js";
import { blankSnapshot } from "../../merge/snapshot.js";
import type { RequestContext } from "../http/request-context.js";
import { type Bulk, BulkAbortError } from "../../bulk/bulk.js";
import { ChangeTree } from "../../save/user-code/change-tree.js";
import { valuesOfKeys } from "../../schema/row-key.js";
import { type BulkState, bulkPage, previewedRows } from "../view-models/bulk/bulk-page.js";
import type { Notice } from "../view-models/shared/context.js";
import { LabelBatch } from "../view-models/shared/labels.js";
import { capitalized } from "../i18n/translate.js";
import { type BulkRequest, buildBulkCommand, bulkControls, digestForm } from "./bulk-request.js";
import { previewRows } from "./preview.js";
import { pickerDataFor } from "./picker-data.js";
import { bulkSubjectOf } from "./records.js";
import { historyContext } from "./history.js";
import { previewUndoAvailability } from "./show-delete-page.js";
import { describeRecord, describeRefusal } from "../view-models/bulk/notices.js";

/** Shows the form of a bulk change and, once that is filled in, its preview. */
export async function showBulkPage(
  ctx: RequestContext,
  request: BulkRequest,
  given: readonly Notice[],
  status: number,
): Promise<void> {
  const { site, actor } = ctx;
  const { t } = ctx.context;
  const { node, bulkAction, keys, envelope, form, issues, fromRecord } = request;
  const { mine: draft, node: formNode } = form.submission;
  const command = buildBulkCommand(ctx, request);
  const notices = [...given];

  // On the first step, an empty control means "not filled in yet", even for a field that may be empty.
  const answered = issues.length === 0 && form.wantsSave && (envelope !== undefined || bulkAction.kind !== "set");
  const preview = !answered
    ? undefined
    : await buildPreview(ctx, request, command).catch((error: unknown) => {
        if (!(error instanceof BulkAbortError)) throw error;
        const record = capitalized(describeRecord(t, node, error.record));
        notices.push(describeRefusal(t, [`${record}: ${error.refusal}`]));
        status = 422;
        return undefined;
      });

  const base = {
    ...blankSnapshot,
    texts: preview ? command.states : new Map(keys.map((key) => [key, ""])),
    digest: preview ? digestForm(ctx, request) : "",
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
    subject: await describeSelection(ctx, request),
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

async function describeSelection(
  { site, actor, context }: RequestContext,
  { node, keys }: BulkRequest,
): Promise<string> {
  const { t } = context;
  const { model } = node;
  const [values] =
    keys.length === 1 ? await site.repository.find(actor, model, model.key, valuesOfKeys(model.key, keys)) : [];
  return values
    ? describeRecord(t, node, { key: keys[0]!, values })
    : t("impact.count", { count: keys.length, model: t.inSentence(model.pluralLabel) });
}

export function returnPath({ context }: RequestContext, { node, keys: [key], fromRecord }: BulkRequest): string {
  return fromRecord && key !== undefined ? context.paths.record(node.model, key) : context.paths.list(node.model);
}
