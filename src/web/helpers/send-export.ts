import type { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { secondsFor } from "../../options/limits.js";
import { type ExportSettings, writeExport } from "../../transfer/export/export.js";
import type { ExportSource } from "../../transfer/export/source.js";
import { FileError } from "../../transfer/file-error.js";
import type { RequestContext } from "../http/request-context.js";
import { problemText } from "../i18n/translate.js";

export async function sendExport(ctx: RequestContext, source: ExportSource, settings: ExportSettings): Promise<void> {
  const { context, response } = ctx;
  const { node } = source;
  try {
    await sendFile(ctx, node.model.pluralLabel, settings.format, await writeExport(source, settings));
  } catch (error) {
    if (!(error instanceof FileError) || response.headersSent) throw error;
    await ctx.redirect(context.paths.list(node.model), [
      { tone: "warning", text: problemText(context.t, error.problem) },
    ]);
  }
}

/** Sends a stream as an attachment that is named after `title` and today's date. */
export async function sendFile(
  { request, response }: RequestContext,
  title: string,
  extension: string,
  stream: Readable,
): Promise<void> {
  const name = `${title.replace(/[^\p{L}\p{N}]+/gu, " ")} ${new Date().toJSON().slice(0, 10)}.${extension}`;
  response.attachment(name).set("Cache-Control", "no-store");
  if (request.method === "HEAD") {
    stream.destroy();
    response.end();
    return;
  }
  const timers = [secondsFor.download, secondsFor.stalledDownload].map((seconds) =>
    setTimeout(() => stream.destroy(new Error(`A download was ended after ${seconds} seconds.`)), seconds * 1000),
  );
  // A failure midway destroys the connection, so that a truncated file is not mistaken for a complete one.
  const sending = pipeline(stream, response);
  stream.on("data", () => timers[1]!.refresh());
  try {
    await sending;
  } catch (error) {
    if ((error as { code?: string }).code !== "ERR_STREAM_PREMATURE_CLOSE") throw error;
  } finally {
    timers.forEach(clearTimeout);
  }
}
