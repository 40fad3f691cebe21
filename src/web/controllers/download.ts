import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { basename } from "node:path";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import type { Response } from "express";
import type { RequestContext } from "../http/request-context.js";
import { HttpError } from "../http/http-error.js";
import { valuesOfKey } from "../../schema/row-key.js";
import { detectFileFormat } from "../../column-types/files.js";
import { locateFile } from "../../save/upload-storage.js";
import { runUserCode } from "../../save/user-code/run.js";
import { isFetchable } from "../../schema/uploads.js";
import { requireAllowedNode } from "../helpers/records.js";

/** Serves the file in a Bytes column, or the one whose path an `upload` field holds. */
export async function download(ctx: RequestContext): Promise<void> {
  const { site, actor, response } = ctx;
  const { model } = requireAllowedNode(ctx, "view");
  const field = model.fields.find(
    (each) => each.name === ctx.param("field") && (each.widget === "file" || isFetchable(each)) && !each.hidden,
  );
  const key = ctx.param("key") ?? "";
  const values = valuesOfKey(model.key, key);
  const stored = field && values && (await site.repository.value(actor, model, values, field));
  if (field?.upload && typeof stored === "string" && stored !== "") {
    const { upload } = field;
    if ("folder" in upload) return sendStoredFile(response, await locateFile(upload.folder, stored));
    const optionPath = `models.${model.name}.fields.${field.name}.upload.url`;
    return response.redirect(303, await runUserCode(optionPath, () => upload.url!(stored)));
  }
  if (!field || !(stored instanceof Uint8Array)) throw new HttpError(404);
  const name = `${model.name}-${key.slice(0, 60)}-${field.name}.${detectFileFormat(stored).extension}`;
  setFileHeaders(response, stored, name);
  response.send(Buffer.from(stored.buffer, stored.byteOffset, stored.byteLength));
}

async function sendStoredFile(response: Response, file: string | undefined): Promise<void> {
  const facts = file === undefined ? undefined : await stat(file);
  if (file === undefined || !facts?.isFile()) throw new HttpError(404);
  setFileHeaders(response, await buffer(createReadStream(file, { end: 15 })), basename(file), { keepsExactName: true });
  response.set("Content-Length", String(facts.size));
  // A browser that stops a download is no error.
  await pipeline(createReadStream(file), response).catch(() => undefined);
}

/** Only known image types are shown inline. Anything else is a download, so that the browser never runs it. */
function setFileHeaders(response: Response, start: Uint8Array, name: string, { keepsExactName = false } = {}): void {
  const { picture } = detectFileFormat(start);
  const plain = name.replace(/[^\w.-]/g, "_");
  const exact =
    plain === name || !keepsExactName ? "" : `; filename*=UTF-8''${encodeURIComponent(name).replace(/['()*]/g, "_")}`;
  response.set({
    "Content-Type": picture ?? "application/octet-stream",
    "Content-Disposition": `${picture ? "inline" : "attachment"}; filename="${plain}"${exact}`,
    "Content-Security-Policy": "default-src 'none'; sandbox",
  });
}
