// Reads a POST body as flat name-value pairs. Express's own parser would drop fields past 1,000 and nest the rest.
import { pipeline } from "node:stream/promises";
import { promisify } from "node:util";
import busboy from "busboy";
import express, { type Request, type Response } from "express";
import { segmentsOf, reservedControls } from "../forms/control-names.js";
import { parseFileFacts, maxFileBytes, refusedUpload, uploadText } from "../../column-types/files.js";
import { type Limit, LimitError, assertWithin, limits } from "../../options/limits.js";
import { HttpError } from "../http/http-error.js";

/**
 * The body limit plus room for base, which repeats the form's values, so that any record that was saved can be edited.
 */
const maxBodyWithBase = 2.5 * limits.body;

const readText = promisify(
  express.text({ type: "application/x-www-form-urlencoded", limit: maxBodyWithBase, inflate: false }),
);

/** What a POST body contains, on the routes that allow a large one. */
export type BodyKind = "record" | "file";

export async function readFormData(
  request: Request,
  response: Response,
  bodyKind: BodyKind | undefined,
): Promise<URLSearchParams> {
  if (request.method !== "POST") return new URLSearchParams();
  const multipart = !!request.is("multipart/form-data");
  const limit = !bodyKind ? "smallBody" : bodyKind === "file" ? "importFile" : multipart ? "uploads" : "body";
  // Reject a body whose declared length is too large without reading it.
  const maxBytes = limit === "body" ? maxBodyWithBase : limits[limit] + (bodyKind === "file" ? limits.smallBody : 0);
  if (Number(request.get("content-length")) > maxBytes) throw new LimitError(limit);

  const formData = request.readableEnded
    ? flattenParsedBody(request)
    : await Promise.race([
        multipart ? readMultipart(request, bodyKind) : readEncoded(request, response),
        rejectOnOverflow(request, limit, maxBytes),
      ]);
  assertWithin("controls", formData.size);
  for (const name of formData.keys()) {
    if (name.length > 4 * limits.nesting) assertWithin("nesting", segmentsOf(name).length >> 1);
  }
  return formData;
}

/**
 * Enforces the size limit on a body that may have no Content-Length. The rest of a rejected body is read and discarded.
 */
function rejectOnOverflow(request: Request, limit: Limit, maxBytes: number): Promise<never> {
  let length = 0;
  return new Promise((_resolve, reject) => {
    request.on("data", (chunk: Buffer) => {
      if ((length += chunk.length) <= maxBytes) return;
      request.unpipe().resume();
      reject(new LimitError(limit));
    });
  });
}

async function readEncoded(request: Request, response: Response): Promise<URLSearchParams> {
  await readText(request, response);
  const text = typeof request.body === "string" ? request.body : "";
  if (text.length >= limits.controls) assertWithin("controls", text.split("&", limits.controls + 1).length);
  const formData = new URLSearchParams(text);
  let length = 0;
  formData.forEach((value, name) => (length += name === reservedControls.base ? 0 : name.length + value.length));
  assertWithin("body", length);
  return formData;
}

/** A file that is too large is dropped and marked, so that the rest of the form is not lost with it. */
async function readMultipart(request: Request, bodyKind: BodyKind | undefined): Promise<URLSearchParams> {
  const [maxPerFile, maxTotalFileBytes] = bodyKind === "file" ? [Infinity, Infinity] : [maxFileBytes, 3 * maxFileBytes];
  const formData: [string, string][] = [];
  let [text, base, files, tooLarge] = [0, 0, 0, false];
  const fits = (size: number): boolean => files + size <= maxTotalFileBytes && (files += size) >= 0;
  try {
    const caps = { fileSize: maxPerFile + 1, fieldSize: maxBodyWithBase, parts: limits.controls + 1 };
    const parser = busboy({ headers: request.headers, defParamCharset: "utf8", limits: caps });
    parser.on("field", (name = "", value, { valueTruncated }) => {
      if (name === reservedControls.base) base = value.length;
      // A very long field may be an earlier upload, carried in a hidden control. It counts towards the file limit.
      const carried = value.length > 100_000 ? parseFileFacts(value)?.size : undefined;
      tooLarge ||=
        valueTruncated || (carried === undefined && (text += name.length + value.length) > limits.body + base);
      if (!tooLarge) formData.push([name, carried === undefined || fits(carried) ? value : refusedUpload]);
    });
    parser.on("file", (name = "", stream, { filename }) => {
      const pair: [string, string] = [name, ""];
      const chunks: Buffer[] = [];
      let refused = false;
      formData.push(pair);
      if (bodyKind === "file") formData.push([`${name}.name`, filename ?? ""]);
      stream.on("error", () => undefined);
      stream.on("data", (chunk: Buffer) => {
        refused ||= !fits(chunk.length);
        if (!refused) chunks.push(chunk);
      });
      stream.on("end", () => {
        const bytes = Buffer.concat(chunks);
        refused ||= bytes.length > maxPerFile;
        if (refused) files -= bytes.length;
        // A control in which nothing was chosen is posted as an empty file without a name.
        if (filename || bytes.length > 0) pair[1] = refused ? refusedUpload : uploadText(bytes);
      });
    });
    await pipeline(request, parser);
  } catch {
    throw new HttpError(400);
  }
  if (tooLarge) throw new LimitError("body");
  return new URLSearchParams(formData);
}

/**
 * Rebuilds flat pairs from a body that the host's parser has already read, nesting `a[b]` and grouping repeated names.
 */
function flattenParsedBody(request: Request): URLSearchParams {
  const body: unknown = request.body;
  if (Object.keys((request as { files?: object | null }).files ?? {}).length > 0) {
    throw new Error("Upload middleware of the host application took the files of this form. Mount Regraft before it.");
  }
  if (typeof body === "string" || Buffer.isBuffer(body)) return new URLSearchParams(body.toString());
  const formData = new URLSearchParams();
  const add = (name: string, value: unknown): void => {
    if (typeof value === "string") return formData.append(name, value);
    // No control has a numeric name, so a numeric key is the index of a repeated name.
    for (const [key, each] of Object.entries(value ?? {})) {
      add(/^\d+$/.test(key) ? name : name ? `${name}[${key}]` : key, each);
    }
  };
  if (request.is(["urlencoded", "multipart"])) add("", body);
  return formData;
}
