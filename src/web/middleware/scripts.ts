import { createHash } from "node:crypto";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import type { RequestHandler } from "express";

/** Serves the browser scripts in `folder` without their comments and indentation, which are a third of their size. */
export function serveScripts(folder: string): RequestHandler {
  const scripts = new Map(
    readdirSync(folder).map((name) => {
      const text = readFileSync(join(folder, name), "utf8").replace(/\/\*\*.*?\*\/\s*|^ *\/\/[^\n]*\n|^ +/gms, "");
      return [name, { text, etag: `"${createHash("sha256").update(text).digest("base64url")}"` }];
    }),
  );
  return (request, response, next) => {
    const script = scripts.get(String(request.params.name));
    if (!script) return next();
    response.set({ "Cache-Control": "public, max-age=0", ETag: script.etag }).type("js").send(script.text);
  };
}
