import { Readable } from "node:stream";
import type { TextRow } from "../../database/read/reached-rows.js";
import type { SaveCommand } from "../../save/save-command.js";
import { reservedControls } from "../forms/control-names.js";
import { HttpError } from "../http/http-error.js";
import type { RequestContext } from "../http/request-context.js";
import { listDownloads } from "../view-models/shared/downloads.js";
import { sendExport, sendFile } from "./send-export.js";

/** Answers the button that downloads one kind of the rows which a command would delete. */
export async function sendDeletedRows(ctx: RequestContext, command: SaveCommand): Promise<void> {
  const { site, actor, schema, formData } = ctx;
  const { repository } = site;
  const { changes, impact } = await site.saver.preview(command, actor);
  const download = listDownloads(changes, impact)[Number(formData.get(reservedControls.download))];
  if (!download) throw new HttpError(400);
  if ("table" in download) {
    const pages = repository.readReachedRows(actor, changes, download.table);
    return sendFile(ctx, download.table, "json", Readable.from(writeJsonArray(pages), { objectMode: false }));
  }
  const { model, related, relatedKeys } = download;
  const node = schema.aggregates.get(model.name)!;
  await sendExport(ctx, { repository, actor, node, filter: { related }, relatedKeys }, { format: "json" });
}

async function* writeJsonArray(pages: AsyncIterable<TextRow[]>): AsyncGenerator<string> {
  let separator = "[\n";
  for await (const rows of pages) {
    if (rows.length === 0) continue;
    yield separator + rows.map((row) => JSON.stringify(row)).join(",\n");
    separator = ",\n";
  }
  yield separator === ",\n" ? "\n]\n" : "[]\n";
}
