import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import { Router } from "express";
import { type Asset, assetsOf } from "./site/assets.js";
import type { Theme } from "./site/theme.js";

/** Serves the styles, scripts and logo, which need no sign-in. Their paths may begin with a version. */
export function createAssetRouter(theme: Theme): Router {
  const prepared = new WeakMap<Asset, { readonly zipped: Buffer; readonly etag: string }>();
  return Router().use((request, response) => {
    const { files, version } = assetsOf(theme);
    const [, asked, path = ""] = /^(?:\/v-(\w+))?\/(.*)$/.exec(request.path) ?? [];
    const asset = ["GET", "HEAD"].includes(request.method) ? files.get(path) : undefined;
    if (!asset) throw Object.assign(new Error("There is no such file."), { status: 404 });
    const { zipped, etag } = prepared.get(asset) ?? {
      zipped: gzipSync(asset.bytes),
      etag: `W/"${createHash("sha256").update(asset.bytes).digest("base64url")}"`,
    };
    prepared.set(asset, { zipped, etag });

    // During an upgrade, a page may ask a process of another release, whose answer must not be kept.
    const lifetime = asked === version ? "max-age=31536000, immutable" : "max-age=0";
    response
      .set({ "Cache-Control": `public, ${lifetime}`, ETag: etag })
      .vary("Accept-Encoding")
      .type(asset.type);
    if (path === "logo") {
      response.set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; sandbox");
    }
    if (request.acceptsEncodings("gzip") && zipped.length < asset.bytes.length) {
      response.set("Content-Encoding", "gzip").send(zipped);
    } else response.send(asset.bytes);
  });
}
