// Reads a POST body as flat name-value pairs. Express's own parser would drop fields past 1,000 and nest the rest.
import type { IncomingHttpHeaders, IncomingMessage } from "node:http";
import { Readable } from "node:stream";
import { finished, pipeline } from "node:stream/promises";
import busboy from "busboy";

import { segmentsOf, reservedControls } from "../forms/control-names.js";
import { parseFileFacts, maxFileBytes, refusedUpload, uploadText } from "../../column-types/files.js";
import { type Limit, LimitError, assertWithin, limits } from "../../options/limits.js";
import { HttpError } from "../http/http-error.js";

/**
 * The body limit plus room for base, which repeats the form's values, so that any record that was saved can be edited.
 */
const maxBodyWithBase = 2.5 * limits.body;

/** A Node request, or a stream that stands in for one. `body` and `files` are what a host's parser has made of it. */
export interface BodySource {
  readonly stream: Readable;
  readonly headers: IncomingHttpHeaders;
  readonly body?: unknown;
  readonly files?: object | null;
}

/** What a POST body contains, on the routes that allow a large one. */
export type BodyKind = "record" | "file";

export async function readFormData(given: BodySource, bodyKind: BodyKind | undefined): Promise<URLSearchParams> {
  const source = restoreStream(given);
  const { stream, headers } = source;
  const multipart = hasType(source, "multipart/form-data");
  const limit = !bodyKind ? "smallBody" : bodyKind === "file" ? "importFile" : multipart ? "uploads" : "body";
  // Reject a body whose declared length is too large without reading it.
  const maxBytes = limit === "body" ? maxBodyWithBase : limits[limit] + (bodyKind === "file" ? limits.smallBody : 0);
  if (Number(headers["content-length"]) > maxBytes) throw new LimitError(limit);

  const formData = stream.readableEnded
    ? flattenParsedBody(source)
    : await Promise.race([
        multipart ? readMultipart(source, bodyKind) : readEncoded(source, maxBytes),
        rejectOnOverflow(stream, limit, maxBytes),
      ]);
  assertWithin("controls", formData.size);
  for (const name of formData.keys()) {
    if (name.length > 4 * limits.nesting) assertWithin("nesting", segmentsOf(name).length >> 1);
  }
  return formData;
}

/** Makes a body readable again that the host's parser has kept whole, as bytes or as text. */
function restoreStream(source: BodySource): BodySource {
  const { stream, headers, body } = source;
  if (!stream.readableEnded || !(typeof body === "string" || Buffer.isBuffer(body))) return source;
  if (typeof body === "string" && body.includes("\uFFFD")) {
    throw new Error(
      "A text parser of the host application has damaged the files of this form. Mount Regraft before it.",
    );
  }
  // The parser has already decompressed it.
  return { stream: Readable.from([Buffer.from(body)]), headers: { ...headers, "content-encoding": undefined } };
}

/**
 * Enforces the size limit on a body that may have no Content-Length. The rest of a rejected body is read and discarded.
 */
function rejectOnOverflow(stream: Readable, limit: Limit, maxBytes: number): Promise<never> {
  let length = 0;
  return new Promise((_resolve, reject) => {
    stream.on("data", (chunk: Buffer) => {
      if ((length += chunk.length) <= maxBytes) return;
      stream.unpipe().resume();
      reject(new LimitError(limit));
    });
  });
}

function hasType({ headers }: BodySource, type: string): boolean {
  return headers["content-type"]?.split(";")[0]!.trim().toLowerCase() === type;
}

const encodedType = "application/x-www-form-urlencoded";

async function readEncoded(source: BodySource, maxBytes: number): Promise<URLSearchParams> {
  const { stream, headers } = source;
  if (!hasType(source, encodedType)) return new URLSearchParams();
  if ((headers["content-encoding"] ?? "identity") !== "identity") throw new HttpError(400);
  const chunks: Buffer[] = [];
  let size = 0;
  stream.on("data", (chunk: Buffer) => void ((size += chunk.length) <= maxBytes && chunks.push(chunk)));
  await finished(stream).catch(() => Promise.reject(new HttpError(400)));
  const text = Buffer.concat(chunks).toString();
  if (text.length >= limits.controls) assertWithin("controls", text.split("&", limits.controls + 1).length);
  const formData = new URLSearchParams(text);
  let length = 0;
  formData.forEach((value, name) => (length += name === reservedControls.base ? 0 : name.length + value.length));
  assertWithin("body", length);
  return formData;
}

/** A file that is too large is dropped and marked, so that the rest of the form is not lost with it. */
async function readMultipart(
  { stream: request, headers }: BodySource,
  bodyKind: BodyKind | undefined,
): Promise<URLSearchParams> {
  const [maxPerFile, maxTotalFileBytes] = bodyKind === "file" ? [Infinity, Infinity] : [maxFileBytes, 3 * maxFileBytes];
  const formData: [string, string][] = [];
  let [text, base, files, tooLarge] = [0, 0, 0, false];
  const fits = (size: number): boolean => files + size <= maxTotalFileBytes && (files += size) >= 0;
  try {
    const caps = { fileSize: maxPerFile + 1, fieldSize: maxBodyWithBase, parts: limits.controls + 1 };
    const parser = busboy({ headers, defParamCharset: "utf8", limits: caps });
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
        if (filename || bytes.length > 0) {
          pair[1] = refused ? refusedUpload : uploadText(bytes, bodyKind === "record" ? filename : "");
        }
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
function flattenParsedBody(source: BodySource): URLSearchParams {
  const { body, files } = source;
  if (Object.keys(files ?? {}).length > 0) {
    throw new Error("Upload middleware of the host application took the files of this form. Mount Regraft before it.");
  }

  const formData = new URLSearchParams();
  const add = (name: string, value: unknown): void => {
    if (typeof value === "string") return formData.append(name, value);
    // No control has a numeric name, so a numeric key is the index of a repeated name.
    for (const [key, each] of Object.entries(value ?? {})) {
      add(/^\d+$/.test(key) ? name : name ? `${name}[${key}]` : key, each);
    }
  };
  if (hasType(source, encodedType) || hasType(source, "multipart/form-data")) add("", body);
  return formData;
}

/** `parsed` is the object on which the host's parser has left the body. */
export function toBodySource(request: IncomingMessage, parsed: object = request): BodySource {
  const { body, files } = parsed as Pick<BodySource, "body" | "files">;
  return { stream: request, headers: request.headers, body, files };
}
