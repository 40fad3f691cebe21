// A post is read as flat pairs. Express's own parser would drop controls past 1,000 and reshape the rest.
import { pipeline } from "node:stream/promises";
import { promisify } from "node:util";
import busboy from "busboy";
import express, { type Request, type Response } from "express";
import { segmentsOf, reservedControls } from "../forms/control-names.js";
import { parseFileFacts, maxFileBytes, refusedUpload, uploadText } from "../../column-types/files.js";
import { type Limit, LimitError, assertWithin, limits } from "../../options/limits.js";
import { HttpError } from "../http/http-error.js";

/** Base repeats what the form showed, and a record that could be saved must stay fit to edit. */
const mostWithBase = 2.5 * limits.body;

const readText = promisify(
  express.text({ type: "application/x-www-form-urlencoded", limit: mostWithBase, inflate: false }),
);

/** What a post holds, if it may be large. */
export type BodyKind = "record" | "file";

export async function readFormData(
  request: Request,
  response: Response,
  holds: BodyKind | undefined,
): Promise<URLSearchParams> {
  if (request.method !== "POST") return new URLSearchParams();
  const multipart = !!request.is("multipart/form-data");
  const limit = !holds ? "smallBody" : holds === "file" ? "importFile" : multipart ? "uploads" : "body";
  // Answered before it is read.
  const most = limit === "body" ? mostWithBase : limits[limit] + (holds === "file" ? limits.smallBody : 0);
  if (Number(request.get("content-length")) > most) throw new LimitError(limit);

  const pairs = request.readableEnded
    ? pairsOfParsed(request)
    : await Promise.race([
        multipart ? readMultipart(request, holds) : readEncoded(request, response),
        overflowOf(request, limit, most),
      ]);
  assertWithin("controls", pairs.size);
  for (const name of pairs.keys()) {
    if (name.length > 4 * limits.nesting) assertWithin("nesting", segmentsOf(name).length >> 1);
  }
  return pairs;
}

/** A post need not state its length. What is left of one that is refused is read and dropped. */
function overflowOf(request: Request, limit: Limit, most: number): Promise<never> {
  let length = 0;
  return new Promise((_resolve, reject) => {
    request.on("data", (chunk: Buffer) => {
      if ((length += chunk.length) <= most) return;
      request.unpipe().resume();
      reject(new LimitError(limit));
    });
  });
}

async function readEncoded(request: Request, response: Response): Promise<URLSearchParams> {
  await readText(request, response);
  const text = typeof request.body === "string" ? request.body : "";
  if (text.length >= limits.controls) assertWithin("controls", text.split("&", limits.controls + 1).length);
  const pairs = new URLSearchParams(text);
  let length = 0;
  pairs.forEach((value, name) => (length += name === reservedControls.base ? 0 : name.length + value.length));
  assertWithin("body", length);
  return pairs;
}

/** A file that is too large is dropped and marked, so that the rest of the form is not lost with it. */
async function readMultipart(request: Request, holds: BodyKind | undefined): Promise<URLSearchParams> {
  const [largest, mostFiles] = holds === "file" ? [Infinity, Infinity] : [maxFileBytes, 3 * maxFileBytes];
  const pairs: [string, string][] = [];
  let [text, base, files, tooLarge] = [0, 0, 0, false];
  const fits = (size: number): boolean => files + size <= mostFiles && (files += size) >= 0;
  try {
    const caps = { fileSize: largest + 1, fieldSize: mostWithBase, parts: limits.controls + 1 };
    const parser = busboy({ headers: request.headers, defParamCharset: "utf8", limits: caps });
    parser.on("field", (name = "", value, { valueTruncated }) => {
      if (name === reservedControls.base) base = value.length;
      // An upload that has been to the browser and back.
      const carried = value.length > 100_000 ? parseFileFacts(value)?.size : undefined;
      tooLarge ||=
        valueTruncated || (carried === undefined && (text += name.length + value.length) > limits.body + base);
      if (!tooLarge) pairs.push([name, carried === undefined || fits(carried) ? value : refusedUpload]);
    });
    parser.on("file", (name = "", stream, { filename }) => {
      const pair: [string, string] = [name, ""];
      const chunks: Buffer[] = [];
      let refused = false;
      pairs.push(pair);
      if (holds === "file") pairs.push([`${name}.name`, filename ?? ""]);
      stream.on("error", () => undefined);
      stream.on("data", (chunk: Buffer) => {
        refused ||= !fits(chunk.length);
        if (!refused) chunks.push(chunk);
      });
      stream.on("end", () => {
        const bytes = Buffer.concat(chunks);
        refused ||= bytes.length > largest;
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
  return new URLSearchParams(pairs);
}

/** The host's parser got to the body first. It has nested `a[b]` and gathered repeats, and that is undone here. */
function pairsOfParsed(request: Request): URLSearchParams {
  const body: unknown = request.body;
  if (Object.keys((request as { files?: object | null }).files ?? {}).length > 0) {
    throw new Error("Upload middleware of the host application took the files of this form. Mount Regraft before it.");
  }
  if (typeof body === "string" || Buffer.isBuffer(body)) return new URLSearchParams(body.toString());
  const pairs = new URLSearchParams();
  const add = (name: string, value: unknown): void => {
    if (typeof value === "string") return pairs.append(name, value);
    // No control has a number for a name, so a number is the index of a repeat.
    for (const [key, each] of Object.entries(value ?? {})) {
      add(/^\d+$/.test(key) ? name : name ? `${name}[${key}]` : key, each);
    }
  };
  if (request.is(["urlencoded", "multipart"])) add("", body);
  return pairs;
}
