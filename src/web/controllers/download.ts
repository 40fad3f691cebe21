import type { RequestContext } from "../http/request-context.js";
import { HttpError } from "../http/http-error.js";
import { valuesOfKey } from "../../schema/row-key.js";
import { detectFileFormat } from "../../column-types/files.js";
import { requireAllowedNode } from "../helpers/records.js";

/**
 * Serves a file from a Bytes column. Only known image types are shown inline; anything else is a download, so that the
 * browser never runs it.
 */
export async function download(ctx: RequestContext): Promise<void> {
  const { site, actor, response } = ctx;
  const { model } = requireAllowedNode(ctx, "view");
  const field = model.fields.find(
    ({ name, widget, hidden }) => name === ctx.param("field") && widget === "file" && !hidden,
  );
  const key = ctx.param("key") ?? "";
  const values = valuesOfKey(model.key, key);
  const bytes = field && values && (await site.repository.value(actor, model, values, field));
  if (!field || !(bytes instanceof Uint8Array)) throw new HttpError(404);
  const { extension, picture } = detectFileFormat(bytes);
  const name = `${model.name}-${key.slice(0, 60)}-${field.name}.${extension}`.replace(/[^\w.-]/g, "_");
  response.set({
    "Content-Type": picture ?? "application/octet-stream",
    "Content-Disposition": `${picture ? "inline" : "attachment"}; filename="${name}"`,
    "Content-Security-Policy": "default-src 'none'; sandbox",
  });
  response.send(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength));
}
