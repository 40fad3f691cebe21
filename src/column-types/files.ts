import { createHash } from "node:crypto";
import { type Codec, parsed, problem, showPlain } from "./codec.js";

/** MariaDB refuses a statement of more than 16 MB, and an upload may have to travel again in base 64. */
export const maxFileBytes = 10 * 1024 * 1024;

/** What a form knows of a file. */
export interface FileFacts {
  readonly size: number;
  /** Absent unless it is a picture that is safe to show. */
  readonly picture?: string;
  /** Present for an upload that is not saved yet. */
  readonly base64?: string;
}

const uploadPrefix = "base64,";

/** Stands for an upload that was too large to take. */
export const refusedUpload = "too large";

/** SVG is not among the pictures, because it can hold script. */
const signatures: readonly (readonly [extension: string, start: RegExp, isPicture: boolean])[] = [
  ["png", /^\x89PNG\r\n/, true],
  ["jpeg", /^\xff\xd8\xff/, true],
  ["gif", /^GIF8[79]a/, true],
  ["webp", /^RIFF.{4}WEBP/s, true],
  ["avif", /^.{4}ftypavif/s, true],
  ["bmp", /^BM.{4}\0{4}/s, true],
  ["pdf", /^%PDF-/, false],
];

/** Goes by the content alone. The name and the type that came with an upload are the sender's word. */
export function detectFileFormat(bytes: Uint8Array): { extension: string; picture?: string } {
  const start = Buffer.from(bytes.subarray(0, 16)).toString("latin1");
  const [extension = "bin", , isPicture] = signatures.find(([, pattern]) => pattern.test(start)) ?? [];
  return { extension, picture: isPicture ? `image/${extension}` : undefined };
}

export function uploadText(bytes: Buffer): string {
  return uploadPrefix + bytes.toString("base64");
}

/** A stored file shows as its size, type and hash, which is enough to tell when it changes. An upload is its content. */
export const fileCodec: Codec = {
  show(value) {
    if (!(value instanceof Uint8Array)) return showPlain(value);
    const hash = createHash("sha256").update(value).digest("base64url").slice(0, 22);
    return `#${value.length},${detectFileFormat(value).picture ?? ""},${hash}`;
  },
  parse(text) {
    if (text === refusedUpload) return problem("uploadTooLarge", { count: maxFileBytes });
    const base64 = base64Of(text);
    return base64 === undefined ? problem("notFile") : parsed(new Uint8Array(Buffer.from(base64, "base64")));
  },
};

export function parseFileFacts(text: string): FileFacts | undefined {
  const base64 = base64Of(text);
  if (base64 !== undefined) {
    const { picture } = detectFileFormat(Buffer.from(base64.slice(0, 24), "base64"));
    return { size: Buffer.byteLength(base64, "base64"), picture, base64 };
  }
  const [, size, picture] = /^#(\d+),(image\/\w+)?,/.exec(text) ?? [];
  return size === undefined ? undefined : { size: Number(size), picture };
}

function base64Of(text: string): string | undefined {
  const rest = text.slice(uploadPrefix.length);
  return text.startsWith(uploadPrefix) && !/[^\w+/=]/.test(rest) ? rest : undefined;
}
