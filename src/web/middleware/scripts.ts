import { createHash } from "node:crypto";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import type { RequestHandler } from "express";

/** Serves the browser scripts in `folder` compressed, and without the comments and indentation that are a third of them. */
export function serveScripts(folder: string): RequestHandler {
  const scripts = new Map(
    readdirSync(folder).map((name) => {
      const text = readFileSync(join(folder, name), "utf8").replace(/\/\*\*.*?\*\/\s*|^ *\/\/[^\n]*\n|^ +/gms, "");
      return [
        name,
        { text, zipped: gzipSync(text), etag: `W/"${createHash("sha256").update(text).digest("base64url")}"` },
      ];
    }),
  );
  return (request, response, next) => {
    const script = scripts.get(String(request.params.name));
    if (!script) return next();
    response.set({ "Cache-Control": "public, max-age=0", ETag: script.etag }).vary("Accept-Encoding").type("js");
    if (request.acceptsEncodings("gzip")) response.set("Content-Encoding", "gzip").send(script.zipped);
    else response.send(script.text);
  };
}
