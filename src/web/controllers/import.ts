import { may, ForbiddenError } from "../../access/actor.js";
import { tokenFor } from "../forms/token.js";
import type { RequestContext } from "../http/request-context.js";
import { isDone } from "../../save/outcome.js";
import type { AggregateNode } from "../../schema/model.js";
import { FileError } from "../../transfer/file-error.js";
import { encodings } from "../../transfer/files/decode.js";
import { toImportErrors, buildSaveCommand } from "../../transfer/import/save-command.js";
import { type ImportContext, type ImportPreview, buildPreview } from "../../transfer/import/preview.js";
import { parseFileFacts } from "../../column-types/files.js";
import { writeFailedRows } from "../../transfer/import/failed-rows.js";
import { countErrors, leaveOutErrors } from "../../transfer/import/leave-out.js";
import { runTrial } from "../../transfer/import/trial.js";
import { buildImportContext } from "../helpers/import-context.js";
import type { Notice } from "../view-models/shared/context.js";
import { wantedFor } from "../view-models/import/changes.js";
import { type FileReading, importControls } from "../view-models/import/controls.js";
import { partOf, previewPage } from "../view-models/import/pages.js";
import { describeReasons, doneText, skippedText, trialText } from "../view-models/import/summary.js";
import { uploadPage } from "../view-models/import/upload-page.js";
import { type Labels, clip } from "../view-models/shared/labels.js";
import { undoOffer } from "../view-models/shared/saved.js";
import { hasSameSettings, readImportSettings } from "../helpers/import-settings.js";
import { type ProgressResult, withProgress } from "../helpers/progress.js";
import { labelsFor } from "../helpers/labels.js";
import { save } from "../helpers/outcomes.js";
import { requireAllowedNode } from "../helpers/records.js";
import { PendingImports } from "../helpers/pending-imports.js";
import { sendFile } from "../helpers/send-export.js";
import { problemText } from "../i18n/translate.js";

type Previewed = FileReading & { readonly preview: ImportPreview };

export function uploadForm(ctx: RequestContext): void {
  ctx.render("import", uploadPage(ctx.context, importableNode(ctx), []));
}

export async function upload(ctx: RequestContext): Promise<void> {
  const { context, formData } = ctx;
  const node = importableNode(ctx);
  const base64 = parseFileFacts(formData.get(importControls.file) ?? "")?.base64;
  if (base64 === undefined) {
    return ctx.render("import", uploadPage(context, node, [{ tone: "danger", text: context.t("import.noFile") }]), 422);
  }
  const bytes = Buffer.from(base64, "base64");
  const fileName = clip(formData.get(`${importControls.file}.name`) || context.t("import.file"), 200);
  await runStep(ctx, node, async (importing) => {
    const fileId = await new PendingImports(ctx).keep("file", bytes);
    return createPreview(ctx, importing, bytes, { fileId, fileName, choices: {} });
  });
}

export async function showPreview(ctx: RequestContext): Promise<void> {
  const node = importableNode(ctx);
  const id = ctx.param("reading") ?? "";
  const reading = await new PendingImports(ctx).find<FileReading>("reading", id);
  if (!reading) return redirectFromMissingPreview(ctx, node);
  const { preview } = reading;
  const part = preview && partOf(preview, ctx.query);
  const labels: Labels = preview && part ? await labelsFor(ctx, wantedFor(node, preview.plan, part.drafts)) : new Map();
  const errorCounts = preview && countErrors(preview);
  ctx.render("import-preview", previewPage(ctx.context, node, { id, reading, encodings, part, errorCounts, labels }));
}

/** Sends the rows that have errors, with their reasons. */
export async function downloadFailedRows(ctx: RequestContext): Promise<void> {
  const { t } = ctx.context;
  const [node, pendingImports] = [importableNode(ctx), new PendingImports(ctx)];
  const reading = await pendingImports.find<FileReading>("reading", ctx.param("reading") ?? "");
  const bytes = reading && (await pendingImports.find<Buffer>("file", reading.fileId));
  if (!reading?.preview || !bytes) return redirectFromMissingPreview(ctx, node);
  const stream = await writeFailedRows(node, bytes, reading.preview, describeReasons(t));
  await sendFile(ctx, `${node.model.pluralLabel} ${t("import.errors")}`, reading.preview.facts.format, stream);
}

/** Acts on exactly the preview that was shown, or reads the file again if the user changed any import setting. */
export async function answerPreview(ctx: RequestContext): Promise<void> {
  const { context, formData } = ctx;
  const node = importableNode(ctx);
  const [id, pendingImports] = [ctx.param("reading") ?? "", new PendingImports(ctx)];
  const reading = await pendingImports.find<FileReading>("reading", id);
  if (!reading) return redirectFromMissingPreview(ctx, node);
  const { preview } = reading;
  const pressed = (["apply", "trial", "skip"] as const).find((name) => formData.has(importControls[name]));
  const isSettled = preview?.questions.every(({ chosen }) => chosen) && hasSameSettings(formData, reading);
  if (
    pressed &&
    preview &&
    isSettled &&
    preview.plan.drafts.length > 0 &&
    (pressed === "skip" || preview.errors.length === 0)
  ) {
    const act = { apply: applyImport, trial: tryImport, skip: leaveOut }[pressed];
    return runStep(ctx, node, (importing) => act(ctx, importing, { ...reading, preview }));
  }
  const bytes = await pendingImports.find<Buffer>("file", reading.fileId);
  if (!bytes) return redirectFromMissingPreview(ctx, node);
  await runStep(ctx, node, async (importing) => ({
    ...(await createPreview(ctx, importing, bytes, { ...reading, choices: readImportSettings(formData, reading) })),
    notices: pressed ? [{ tone: "info", text: context.t("import.again") }] : [],
  }));
}

function importableNode(ctx: RequestContext): AggregateNode {
  const node = requireAllowedNode(ctx, "view");
  if (!may(ctx.actor, "create", node.model) && !may(ctx.actor, "update", node.model)) {
    throw new ForbiddenError("update", node.model);
  }
  return node;
}

/** Runs a step of an import behind a progress page. A late failure leads back to the page that was posted. */
function runStep(
  ctx: RequestContext,
  node: AggregateNode,
  step: (importing: ImportContext) => Promise<ProgressResult>,
): Promise<void> {
  const { site, actor, context } = ctx;
  const back = context.paths.import(node.model, ctx.param("reading"));
  return withProgress(ctx, uploadPage(context, node, []), back, (progress) =>
    step(buildImportContext(site, node, actor, progress)),
  );
}

async function createPreview(
  ctx: RequestContext,
  importing: ImportContext,
  bytes: Buffer,
  { fileId, fileName, choices }: FileReading,
): Promise<ProgressResult> {
  const found = await buildPreview(importing, bytes, choices).then(
    (preview) => ({ preview }),
    (error: unknown) => {
      if (error instanceof FileError) return { problem: error.problem, samples: error.samples };
      throw error;
    },
  );
  return { path: await keepReading(ctx, importing, { fileId, fileName, choices, ...found }) };
}

/** Stores a reading, and returns the path of its page. */
async function keepReading(ctx: RequestContext, { node }: ImportContext, reading: FileReading): Promise<string> {
  return ctx.context.paths.import(node.model, await new PendingImports(ctx).keep("reading", reading));
}

async function leaveOut(ctx: RequestContext, importing: ImportContext, reading: Previewed): Promise<ProgressResult> {
  const preview = await leaveOutErrors(importing, reading.preview);
  return { path: await keepReading(ctx, importing, { ...reading, preview }) };
}

async function tryImport(ctx: RequestContext, importing: ImportContext, reading: Previewed): Promise<ProgressResult> {
  const { t, paths } = ctx.context;
  const result = await runTrial(importing, reading.preview);
  const { errors, status } = result;
  const path = paths.import(importing.node.model, ctx.param("reading"));
  // That a trial is not possible is no fault of the file.
  const obstacle = errors.find(({ problem }) => problem.code === "noRollback");
  if (obstacle) return { path, notices: [{ tone: "warning", text: problemText(t, obstacle.problem) }] };
  return {
    path:
      errors.length > 0
        ? await keepReading(ctx, importing, { ...reading, preview: { ...reading.preview, errors } })
        : path,
    notices: [
      { tone: status === "complete" && errors.length === 0 ? "success" : "warning", text: trialText(t, result) },
    ],
  };
}

async function applyImport(ctx: RequestContext, importing: ImportContext, reading: Previewed): Promise<ProgressResult> {
  const { context } = ctx;
  const { t, paths } = context;
  const { node, progress } = importing;
  const [id, pendingImports, { preview }] = [ctx.param("reading") ?? "", new PendingImports(ctx), reading];
  const outcome = await save(ctx, {
    command: buildSaveCommand(node, preview.plan, progress),
    token: submissionToken(ctx),
  });
  if (isDone(outcome)) {
    const skipped = skippedText(t, countErrors(preview));
    const link = { text: t("import.failedRows"), href: paths.failedRows(node.model, id) };
    // The import is saved, so a failed cleanup is only logged. Rows that were left out stay until they expire.
    if (!skipped) {
      await Promise.all([pendingImports.remove("reading", id), pendingImports.remove("file", reading.fileId)]).catch(
        ctx.report,
      );
    }
    const notice: Notice =
      outcome.kind === "saved"
        ? { tone: "success", text: doneText(t, preview.plan), action: undoOffer(context, outcome) }
        : { tone: "info", text: t(outcome.kind === "replayed" ? "saved.replayed" : "saved.unchanged") };
    return {
      path: paths.list(node.model),
      notices: skipped ? [notice, { tone: "warning", text: skipped, link }] : [notice],
    };
  }
  if (outcome.kind !== "conflict" && outcome.kind !== "invalid") {
    const text = t(outcome.kind === "uncertain" ? "import.uncertain" : "delete.unavailable");
    return { path: paths.import(node.model, id), notices: [{ tone: "warning", text }] };
  }
  const refused: FileReading = {
    ...reading,
    preview: { ...preview, errors: toImportErrors(node, preview.plan, outcome) },
  };
  return {
    path: await keepReading(ctx, importing, refused),
    notices: [{ tone: "warning", text: t("import.refused") }],
  };
}

function submissionToken(ctx: RequestContext): string {
  return tokenFor(ctx.param("reading") ?? "", `import ${ctx.actor.user.id}`, ctx.site.signer.digest);
}

/** Handles a preview that no longer exists, because it has either expired or already been saved. */
async function redirectFromMissingPreview(ctx: RequestContext, { model }: AggregateNode): Promise<void> {
  const { t, paths } = ctx.context;
  const entry = await ctx.site.store.history.find(submissionToken(ctx));
  if (entry && entry.status !== "pending") {
    return ctx.redirect(paths.list(model), [{ tone: "info", text: t("saved.replayed") }]);
  }
  await ctx.redirect(paths.import(model), [
    { tone: "warning", text: t(entry ? "import.uncertain" : "import.expired") },
  ]);
}
