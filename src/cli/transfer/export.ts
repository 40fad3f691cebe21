import { pipeline } from "node:stream/promises";
import { SetupError, suggest } from "../../util/setup-error.js";
import { type ExportSettings, writeExport, writeSheet } from "../../transfer/export/export.js";
import { fileFieldsOf } from "../../transfer/export/column-files.js";
import { allColumnsOf, partColumnsOf } from "../../transfer/export/table.js";
import { decimalMarkOf } from "../../column-types/local-numbers.js";
import type { AggregateNode, OwnedNode } from "../../schema/model.js";
import { listCollections } from "../../schema/ownership.js";
import type { ExportSource } from "../../transfer/export/source.js";
import { buildTemplate } from "../../transfer/export/template.js";
import { translate } from "../../web/i18n/translate.js";
import type { SiteOptions } from "../site/open-site.js";
import type { ExportOptions } from "../arguments/transfer.js";
import { type OpenModel, withModel } from "./open-model.js";
import { StatusLine } from "./status-line.js";

/** Runs `regraft export`, which writes all of a model's records to standard output. */
export async function exportModel(options: ExportOptions & SiteOptions): Promise<void> {
  const toTerminal = process.stdout.isTTY === true;
  if (toTerminal && (options.format === "xlsx" || options.files !== undefined)) {
    throw new SetupError(
      `This is no text. Send it to a file, by adding: > ${options.model}.${options.files ? "zip" : "xlsx"}`,
    );
  }
  await withModel({ ...options, readOnly: true }, async (open) => {
    const { site, node, actor } = open;
    const status = new StatusLine();
    const onRead = toTerminal
      ? undefined
      : (count: number): void => status.show(translate("export.progress", { count }));
    const source = { repository: site.repository, actor, node, filter: {}, onRead };
    const settings = buildExportSettings(open, source, options);
    const stream =
      options.template && "mark" in settings
        ? writeSheet(node, buildTemplate(node, settings.owned?.child), settings)
        : await writeExport(source, settings);
    await pipeline(stream, process.stdout, { end: false })
      .catch((error: NodeJS.ErrnoException) => {
        // EPIPE is not a failure: a reader such as `head` has closed the pipe early.
        if (error.code !== "EPIPE") throw error;
      })
      .finally(() => status.clear());
  });
}

function buildExportSettings(
  { site, node }: OpenModel,
  source: ExportSource,
  { format, plain, files, rows }: ExportOptions,
): ExportSettings {
  if (files === undefined) {
    const mark = decimalMarkOf(site.schema.appearance.locale ?? "en");
    if (format === "json") return { format };
    const child = rows === undefined ? undefined : findCollection(node, rows);
    return {
      format,
      columns: allColumnsOf(node),
      owned: child && { child, columns: partColumnsOf(source, child, false) },
      mark,
      plain,
    };
  }
  const fields = fileFieldsOf(node);
  const field = fields.find(({ name }) => name === files);
  if (field) return { format: "zip", field };
  throw new SetupError(
    `${node.model.name} has no files in a field "${files}".${suggest(
      files,
      fields.map(({ name }) => name),
    )}`,
  );
}

function findCollection(node: AggregateNode, name: string): OwnedNode {
  const names = listCollections(node).map(({ relation }) => relation.name);
  const child = listCollections(node)[names.indexOf(name)];
  if (!child) throw new SetupError(`${node.model.name} owns no collection "${name}".${suggest(name, names)}`);
  return child;
}
