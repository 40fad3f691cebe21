import { randomUUID } from "node:crypto";
import { createReadStream } from "node:fs";
import { writeFile } from "node:fs/promises";
import { resolve } from "node:path";
import { createInterface } from "node:readline/promises";
import { may } from "../../access/actor.js";
import { loggable } from "../../web/http/loggable.js";
import { isDone } from "../../save/outcome.js";
import { SetupError } from "../../util/setup-error.js";
import { assertFileWithin } from "../../transfer/file-error.js";
import { writeFailedRows } from "../../transfer/import/failed-rows.js";
import { countErrors, leaveOutErrors } from "../../transfer/import/leave-out.js";
import { toImportErrors, buildSaveCommand } from "../../transfer/import/save-command.js";
import { buildPreview, type ImportContext, type ImportPreview } from "../../transfer/import/preview.js";
import { runTrial } from "../../transfer/import/trial.js";
import { buildImportContext } from "../../web/helpers/import-context.js";
import {
  describeReasons,
  doneText,
  readingNotes,
  skippedText,
  trialText,
} from "../../web/view-models/import/summary.js";
import { translate as t } from "../../web/i18n/translate.js";
import type { SiteOptions } from "../site/open-site.js";
import type { ImportOptions } from "../arguments/transfer.js";
import { type OpenModel, withModel } from "./open-model.js";
import { errorLines, offerLines, printRecords, questionLines, summarizePreview } from "./print-preview.js";
import { StatusLine } from "./status-line.js";
import { escapeControlCharacters } from "./terminal-text.js";

/** How many records are shown before a real import. A dry run shows them all. */
const maxPreviewRecords = 10;

/** `regraft import`. The preview goes to standard output, and how the file was read to standard error. */
export function importFile(options: ImportOptions & SiteOptions): Promise<void> {
  return withModel(options, async (open) => {
    const { node, actor } = open;
    if (!may(actor, "update", node.model)) {
      throw new SetupError(`${node.model.name} is read-only, so nothing can be imported.`);
    }
    await new ImportCommand(open, options, await readInputFile(options.file)).run();
  });
}

class ImportCommand {
  private readonly status = new StatusLine();
  private readonly context: ImportContext;

  constructor(
    private readonly open: OpenModel,
    private readonly options: ImportOptions,
    private readonly bytes: Buffer,
  ) {
    this.context = buildImportContext(open.site, open.node, open.actor, (stage, done, total) =>
      Promise.resolve(this.status.show(t("progress.count", { stage: t(`progress.${stage}`), done, total }))),
    );
  }

  async run(): Promise<void> {
    const { options, context } = this;
    const preview = await this.leaveOut(await this.withStatus(buildPreview(context, this.bytes, options.choices)));
    for (const note of readingNotes(t, context.node, preview)) console.error(escapeControlCharacters(note));
    for (const line of offerLines(preview)) console.error(line);
    if (!preview.undoable) console.error(t("import.noUndo"));

    const obstacles = [...questionLines(preview), ...errorLines(preview.errors)];
    await printRecords(this.open, preview, options.dryRun ? Infinity : maxPreviewRecords);
    console.log([...errorLines(preview.skipped ?? [], "Skipped"), ...obstacles, summarizePreview(preview)].join("\n"));
    await this.writeErrors(preview);
    if (obstacles.length > 0) throw new SetupError(options.trial ? t("import.trialNotRun") : "Nothing was imported.");
    if (options.dryRun || preview.plan.drafts.length === 0) return;
    if (options.trial) return this.printTrial(preview);
    if (!options.yes && process.stdin.isTTY && !(await askToConfirm(preview.plan.drafts.length))) {
      throw new SetupError("Nothing was imported.");
    }
    await this.save(preview);
  }

  private async printTrial(preview: ImportPreview): Promise<void> {
    const result = await this.withStatus(runTrial(this.context, preview));
    if (result.errors.length === 0 && result.status === "complete") return console.log(trialText(t, result));
    console.log(errorLines(result.errors).join("\n"));
    await this.writeErrors({ ...preview, errors: result.errors });
    throw new SetupError(trialText(t, result));
  }

  private async save(preview: ImportPreview): Promise<void> {
    const { site, node, actor } = this.open;
    const request = { command: buildSaveCommand(node, preview.plan, this.context.progress), token: randomUUID() };
    const onError = (error: unknown): void => site.log.error({ error: loggable(error) }, "A save was interrupted");
    const outcome =
      preview.plan.drafts.length > 0 ? await this.withStatus(site.saver.save(request, actor, onError)) : undefined;
    if (!outcome || isDone(outcome)) {
      const done = outcome?.kind === "saved" ? doneText(t, preview.plan) : t("saved.unchanged");
      return console.log([done, skippedText(t, countErrors(preview))].filter(Boolean).join(" "));
    }
    if (outcome.kind === "uncertain") throw new SetupError(t("import.uncertain"));
    const errors = toImportErrors(node, preview.plan, outcome);
    const refused = { ...preview, errors };
    const rest = await this.leaveOut(refused);
    await this.writeErrors(rest);
    // A table that cannot roll back keeps what the refused save wrote, so saving again would double it.
    if (errors.length === 0 || rest.errors.length > 0 || !site.saver.canRollBack(request.command)) {
      console.log(errorLines(errors).join("\n") || t("delete.unavailable"));
      throw new SetupError("Nothing was imported.");
    }
    const earlier = new Set(preview.skipped?.map(({ problem }) => problem));
    console.log(
      errorLines(
        rest.skipped!.filter(({ problem }) => !earlier.has(problem)),
        "Skipped",
      ).join("\n"),
    );
    await this.save(rest);
  }

  private leaveOut(preview: ImportPreview): Promise<ImportPreview> | ImportPreview {
    const isSettled = preview.questions.every(({ chosen }) => chosen);
    return this.options.skipsErrors && isSettled ? this.withStatus(leaveOutErrors(this.context, preview)) : preview;
  }

  /** Also writes a file without rows, so that one from an earlier run is not taken for this run's. */
  private async writeErrors(preview: ImportPreview): Promise<void> {
    const { errorsFile, file } = this.options;
    if (errorsFile === undefined) return;
    if (resolve(errorsFile) === resolve(file)) {
      throw new SetupError("--errors would overwrite the file that is imported.");
    }
    const rows = await writeFailedRows(this.open.node, this.bytes, preview, describeReasons(t));
    await writeFile(errorsFile, rows).catch((error: Error) => {
      throw new SetupError(`${errorsFile} cannot be written: ${error.message}`, { cause: error });
    });
  }

  private withStatus<Result>(work: Promise<Result>): Promise<Result> {
    return work.finally(() => this.status.clear());
  }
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
