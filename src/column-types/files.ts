import { createHash } from "node:crypto";
import { type Codec, parsed, problem, showPlain } from "./codec.js";

/** The upload limit. MariaDB refuses a statement over 16 MB, and an upload may have to be posted again in base64. */
export const maxFileBytes = 10 * 1024 * 1024;

/** What a form knows of a file. */
export interface FileFacts {
  readonly size: number;
  /** The MIME type, present only for an image that is safe to show. */
  readonly picture?: string;
  /** Present for an upload that is not saved yet. */
  readonly base64?: string;
  /** The name that such an upload was sent with. It cannot be trusted. */
  readonly name?: string;
}

/** The placeholder text for an upload that was refused as too large. */
export const refusedUpload = "too large";

/** The magic bytes of known file formats. SVG is left out because it can contain script. */
const signatures: readonly (readonly [extension: string, start: RegExp, isPicture: boolean])[] = [
  ["png", /^\x89PNG\r\n/, true],
  ["jpeg", /^\xff\xd8\xff/, true],
  ["gif", /^GIF8[79]a/, true],
  ["webp", /^RIFF.{4}WEBP/s, true],
  ["avif", /^.{4}ftypavif/s, true],
  ["bmp", /^BM.{4}\0{4}/s, true],
  ["pdf", /^%PDF-/, false],
];

/** Detects the format from the content alone, because the name and type sent with an upload cannot be trusted. */
export function detectFileFormat(bytes: Uint8Array): { extension: string; picture?: string } {
  const start = Buffer.from(bytes.subarray(0, 16)).toString("latin1");
  const [extension = "bin", , isPicture] = signatures.find(([, pattern]) => pattern.test(start)) ?? [];
  return { extension, picture: isPicture ? `image/${extension}` : undefined };
}

export function uploadText(bytes: Buffer, name = ""): string {
  const named = name && `;${Buffer.from(name.slice(-200)).toString("base64url")}`;
  return `base64${named},${bytes.toString("base64")}`;
}

/** Shows a stored file as its size, type and hash, which is enough to detect a change. Parses an upload from base64. */
export const fileCodec: Codec = {
  show(value) {
    if (!(value instanceof Uint8Array)) return showPlain(value);
    const hash = createHash("sha256").update(value).digest("base64url").slice(0, 22);
    return `#${value.length},${detectFileFormat(value).picture ?? ""},${hash}`;
  },
  parse(text) {
    if (text === refusedUpload) return problem("uploadTooLarge", { count: maxFileBytes });
    const base64 = splitUpload(text)?.base64;
    return base64 === undefined ? problem("notFile") : parsed(new Uint8Array(Buffer.from(base64, "base64")));
  },
};

export function parseFileFacts(text: string): FileFacts | undefined {
  const { base64, name } = splitUpload(text) ?? {};
  if (base64 !== undefined) {
    const { picture } = detectFileFormat(Buffer.from(base64.slice(0, 24), "base64"));
    return { size: Buffer.byteLength(base64, "base64"), picture, base64, name };
  }
  const [, size, picture] = /^#(\d+),(image\/\w+)?,/.exec(text) ?? [];
  return size === undefined ? undefined : { size: Number(size), picture };
}

function splitUpload(text: string): { base64: string; name: string } | undefined {
  const [head, name = ""] = /^base64(?:;([\w-]{1,1000}))?,/.exec(text) ?? [];
  const base64 = head && text.slice(head.length);
  if (base64 === undefined || /[^\w+/=]/.test(base64)) return undefined;
  return { base64, name: Buffer.from(name, "base64url").toString() };
}
