import { brotliCompressSync, constants, gzipSync } from "node:zlib";
import type { Request, Response } from "express";

/** A shorter page fits into one packet anyway. */
const minBytes = 1400;

/** Compresses a page, if the browser takes that and `isSafe`, and sets the headers that say so. */
export function compressPage(request: Request, response: Response, page: Buffer, maxAddressLength: number): Buffer {
  response.vary("Accept-Encoding");
  if (page.length < minBytes || !isSafe(request, response, maxAddressLength)) return page;
  const encoding = ["br", "gzip"].find((name) => request.acceptsEncodings(name));
  if (!encoding) return page;
  response.set("Content-Encoding", encoding);
  return encoding === "gzip"
    ? gzipSync(page, { level: 3 })
    : brotliCompressSync(page, { params: { [constants.BROTLI_PARAM_QUALITY]: 2 } });
}

/**
 * If another site can put its guess into a compressed page, the page's length tells whether the guess is in it already.
 * So only pages that were asked for from this site, or by the user, are compressed.
 */
function isSafe(request: Request, response: Response, maxAddressLength: number): boolean {
  if (response.get("Cache-Control") === "no-store") return false;
  const source = request.get("sec-fetch-site");
  // Browsers send no such header over plain HTTP, and old ones never do.
  if (source === undefined) {
    return request.method === "GET" && response.statusCode === 200 && !request.url.includes("?");
  }
  // Regraft redirects to a very long URL through a page of its own, which makes any request for one look same-origin.
  return (source === "same-origin" || source === "none") && (request.baseUrl + request.url).length <= maxAddressLength;
}
