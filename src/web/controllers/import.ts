import { may } from "../../access/actor.js";
import { tokenFor } from "../forms/token.js";
import type { Exchange } from "../http/request-context.js";
import { HttpError } from "../http/http-error.js";
import { isDone } from "../../save/outcome.js";
import type { AggregateNode } from "../../schema/model.js";
import { FileError } from "../../transfer/file-error.js";
import { encodings } from "../../transfer/files/decode.js";
import { errorsOf, intentOf } from "../../transfer/import/save-command.js";
import { type Preview, previewOf } from "../../transfer/import/preview.js";
import { fileFactsOf } from "../../column-types/files.js";
import type { Progress } from "../../util/progress.js";
import type { Notice } from "../view-models/shared/context.js";
import { wantedFor } from "../view-models/import/changes.js";
import {
  type Reading,
  importControls,
  partOf,
  previewPage,
  settingsOf,
  uploadPage,
} from "../view-models/import/pages.js";
import { doneText } from "../view-models/import/summary.js";
import { type Labels, clip } from "../view-models/shared/labels.js";
import { undoOffer } from "../view-models/shared/saved.js";
import { choicesOf } from "../helpers/import-settings.js";
import { type Next, withProgress } from "../helpers/progress.js";
import { labelsFor } from "../helpers/labels.js";
import { save } from "../helpers/outcomes.js";
import { allowedNode } from "../helpers/records.js";
import { WaitingImports } from "../helpers/pending-imports.js";

export function uploadForm(exchange: Exchange): void {
  exchange.render("import", uploadPage(exchange.context, importableNode(exchange), []));
}

export async function upload(exchange: Exchange): Promise<void> {
  const { context, pairs } = exchange;
  const node = importableNode(exchange);
  const base64 = fileFactsOf(pairs.get(importControls.file) ?? "")?.base64;
  const page = uploadPage(context, node, [{ tone: "danger", text: context.t("import.noFile") }]);
  if (base64 === undefined) return exchange.render("import", page, 422);
  const bytes = Buffer.from(base64, "base64");
  const fileName = clip(pairs.get(`${importControls.file}.name`) || context.t("import.file"), 200);
  await withProgress(exchange, page, page.action, async (progress) => {
    const fileId = await new WaitingImports(exchange).keep("file", bytes);
    return read(exchange, node, bytes, { fileId, fileName, choices: {} }, progress);
  });
}

export async function showPreview(exchange: Exchange): Promise<void> {
  const node = importableNode(exchange);
  const id = exchange.param("reading") ?? "";
  const reading = await new WaitingImports(exchange).find<Reading>("reading", id);
  if (!reading) return gone(exchange, node);
  const { preview } = reading;
  const part = preview && partOf(preview, exchange.query);
  const labels: Labels =
    preview && part ? await labelsFor(exchange, wantedFor(node, preview.plan, part.drafts)) : new Map();
  exchange.render("import-preview", previewPage(exchange.context, node, { id, reading, encodings, part, labels }));
}

/** Applies the very preview that was shown, or reads the file again if anything about that has been changed. */
export async function answerPreview(exchange: Exchange): Promise<void> {
  const { context, pairs } = exchange;
  const node = importableNode(exchange);
  const [id, waiting] = [exchange.param("reading") ?? "", new WaitingImports(exchange)];
  const reading = await waiting.find<Reading>("reading", id);
  if (!reading) return gone(exchange, node);
  const { preview } = reading;
  const confirmed = pairs.has(importControls.apply);
  const untouched = settingsOf(reading).every(([name, value]) => (pairs.get(name) ?? "") === value);
  const ready =
    preview?.errors.length === 0 && preview.questions.every(({ chosen }) => chosen) && preview.plan.drafts.length > 0;
  const [page, back] = [uploadPage(context, node, []), context.paths.import(node.model, id)];
  if (confirmed && untouched && ready) {
    return withProgress(exchange, page, back, (progress) => apply(exchange, node, { ...reading, preview }, progress));
  }
  const bytes = await waiting.find<Buffer>("file", reading.fileId);
  if (!bytes) return gone(exchange, node);
  await withProgress(exchange, page, back, async (progress) => ({
    ...(await read(exchange, node, bytes, { ...reading, choices: choicesOf(pairs, reading) }, progress)),
    notices: confirmed ? [{ tone: "info", text: context.t("import.again") }] : [],
  }));
}

function importableNode(exchange: Exchange): AggregateNode {
  const node = allowedNode(exchange, "view");
  if (!may(exchange.actor, "create", node.model) && !may(exchange.actor, "update", node.model)) {
    throw new HttpError(403);
  }
  return node;
}

async function read(
  exchange: Exchange,
  node: AggregateNode,
  bytes: Buffer,
  { fileId, fileName, choices }: Reading,
  progress: Progress,
): Promise<Next> {
  const { site, actor, context } = exchange;
  const importing = { ...site, node, actor, digest: site.signer.digest, locale: site.schema.look.locale, progress };
  const found = await previewOf(importing, bytes, choices).then(
    (preview) => ({ preview }),
    (error: unknown) => {
      if (error instanceof FileError) return { problem: error.problem };
      throw error;
    },
  );
  const reading: Reading = { fileId, fileName, choices, ...found };
  return { path: context.paths.import(node.model, await new WaitingImports(exchange).keep("reading", reading)) };
}

async function apply(
  exchange: Exchange,
  node: AggregateNode,
  reading: Reading & { preview: Preview },
  progress: Progress,
): Promise<Next> {
  const { context } = exchange;
  const { t, paths } = context;
  const [id, waiting, { preview }] = [exchange.param("reading") ?? "", new WaitingImports(exchange), reading];
  const outcome = await save(exchange, { intent: intentOf(node, preview.plan, progress), token: tokenOf(exchange) });
  if (isDone(outcome)) {
    // It is saved, and what is left of it lapses by itself.
    await Promise.all([waiting.remove("reading", id), waiting.remove("file", reading.fileId)]).catch(exchange.report);
    const notice: Notice =
      outcome.kind === "saved"
        ? { tone: "success", text: doneText(t, preview.plan), action: undoOffer(context, outcome) }
        : { tone: "info", text: t(outcome.kind === "replayed" ? "saved.replayed" : "saved.unchanged") };
    return { path: paths.list(node.model), notices: [notice] };
  }
  if (outcome.kind !== "conflict" && outcome.kind !== "invalid") {
    const text = t(outcome.kind === "uncertain" ? "import.uncertain" : "delete.unavailable");
    return { path: paths.import(node.model, id), notices: [{ tone: "warning", text }] };
  }
  const refused: Reading = { ...reading, preview: { ...preview, errors: errorsOf(node, preview.plan, outcome) } };
  return {
    path: paths.import(node.model, await waiting.keep("reading", refused)),
    notices: [{ tone: "warning", text: t("import.refused") }],
  };
}

function tokenOf(exchange: Exchange): string {
  return tokenFor(exchange.param("reading") ?? "", `import ${exchange.actor.user.id}`, exchange.site.signer.digest);
}

/** A preview is gone when it has lapsed, and also once it is saved. */
async function gone(exchange: Exchange, { model }: AggregateNode): Promise<void> {
  const { t, paths } = exchange.context;
  const entry = await exchange.site.store.history.find(tokenOf(exchange));
  if (entry && entry.status !== "pending") {
    return exchange.redirect(paths.list(model), [{ tone: "info", text: t("saved.replayed") }]);
  }
  await exchange.redirect(paths.import(model), [
    { tone: "warning", text: t(entry ? "import.uncertain" : "import.expired") },
  ]);
}
