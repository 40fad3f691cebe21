import { pipeline } from "node:stream/promises";
import { type ExportSettings, writeExport } from "../../transfer/export/export.js";
import type { ExportSource } from "../../transfer/export/source.js";
import { FileError } from "../../transfer/file-error.js";
import type { RequestContext } from "../http/request-context.js";
import { problemText } from "../i18n/translate.js";

export async function sendExport(ctx: RequestContext, source: ExportSource, settings: ExportSettings): Promise<void> {
  const { context, request, response } = ctx;
  const { node } = source;
  try {
    const stream = await writeExport(source, settings);
    const name = `${node.model.pluralLabel.replace(/[^\p{L}\p{N}]+/gu, " ")} ${new Date().toJSON().slice(0, 10)}.${settings.format}`;
    response.attachment(name).set("Cache-Control", "no-store");
    // A failure midway destroys the connection, so that a truncated file is not mistaken for a complete one.
    if (request.method !== "HEAD") return await pipeline(stream, response);
    stream.destroy();
    response.end();
  } catch (error) {
    if ((error as { code?: string }).code === "ERR_STREAM_PREMATURE_CLOSE") return;
    if (!(error instanceof FileError) || response.headersSent) throw error;
    await ctx.redirect(context.paths.list(node.model), [
      { tone: "warning", text: problemText(context.t, error.problem) },
    ]);
  }
}
