import { randomUUID } from "node:crypto";
import { createReadStream } from "node:fs";
import { createInterface } from "node:readline/promises";
import { may } from "../../access/actor.js";
import { loggable } from "../../web/http/loggable.js";
import { isDone } from "../../save/outcome.js";
import { SetupError } from "../../util/setup-error.js";
import { assertFileWithin } from "../../transfer/file-error.js";
import { toImportErrors, buildSaveCommand } from "../../transfer/import/save-command.js";
import { buildPreview } from "../../transfer/import/preview.js";
import type { Progress } from "../../util/progress.js";
import { doneText, readingNotes } from "../../web/view-models/import/summary.js";
import { translate as t } from "../../web/i18n/translate.js";
import type { SiteOptions } from "../site/open-site.js";
import type { ImportOptions } from "../arguments/transfer.js";
import { withModel } from "./open-model.js";
import { errorLines, escapeControlCharacters, printRecords, questionLines, summarizePreview } from "./print-preview.js";
import { StatusLine } from "./status-line.js";

/** How many records are shown before a real import. A dry run shows them all. */
const maxPreviewRecords = 10;

/** `regraft import`. The preview goes to standard output, and how the file was read to standard error. */
export function importFile(options: ImportOptions & SiteOptions): Promise<void> {
  return withModel(options, async (open) => {
    const { site, node, actor } = open;
    if (!may(actor, "update", node.model)) {
      throw new SetupError(`${node.model.name} is read-only, so nothing can be imported.`);
    }
    const status = new StatusLine();
    const progress: Progress = (stage, done, total) =>
      Promise.resolve(status.show(t("progress.count", { stage: t(`progress.${stage}`), done, total })));
    const importContext = {
      ...site,
      node,
      actor,
      digest: site.signer.digest,
      locale: site.schema.appearance.locale,
      progress,
    };
    const preview = await buildPreview(importContext, await readInputFile(options.file), options.choices).finally(() =>
      status.clear(),
    );
    for (const note of readingNotes(t, node, preview)) console.error(escapeControlCharacters(note));
    if (!preview.undoable) console.error(t("import.noUndo"));

    const obstacles = [...questionLines(preview), ...errorLines(preview.errors)];
    await printRecords(open, preview, options.dryRun ? Infinity : maxPreviewRecords);
    console.log([...obstacles, summarizePreview(preview)].join("\n"));
    if (obstacles.length > 0) throw new SetupError("Nothing was imported.");
    if (options.dryRun || preview.plan.drafts.length === 0) return;
    if (!options.yes && process.stdin.isTTY && !(await askToConfirm(preview.plan.drafts.length))) {
      throw new SetupError("Nothing was imported.");
    }

    const saveRequest = { command: buildSaveCommand(node, preview.plan, progress), token: randomUUID() };
    const outcome = await site.saver
      .save(saveRequest, actor, (error) => site.log.error({ error: loggable(error) }, "A save was interrupted"))
      .finally(() => status.clear());
    if (isDone(outcome)) {
      return console.log(outcome.kind === "saved" ? doneText(t, preview.plan) : t("saved.unchanged"));
    }
    if (outcome.kind === "uncertain") throw new SetupError(t("import.uncertain"));
    console.log(errorLines(toImportErrors(node, preview.plan, outcome)).join("\n") || t("delete.unavailable"));
    throw new SetupError("Nothing was imported.");
  });
}

/** Reads the file, or standard input for `-`. The size is checked while reading, because a pipe has no known size. */
async function readInputFile(file: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of (file === "-" ? process.stdin : createReadStream(file)) as AsyncIterable<Buffer>) {
      assertFileWithin("importFile", (size += chunk.length));
      chunks.push(chunk);
    }
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    throw new SetupError(code === "ENOENT" ? `There is no file ${file}.` : `${file} cannot be read: ${message}`, {
      cause: error,
    });
  }
  return Buffer.concat(chunks);
}

async function askToConfirm(count: number): Promise<boolean> {
  const reader = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await reader.question(`${t("import.confirm", { count })}? [y/N] `).catch(() => "");
  reader.close();
  return /^y(es)?$/i.test(answer.trim());
}
