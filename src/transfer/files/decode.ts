import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { FileError } from "../file-error.js";
import { codePages, guessEncoding } from "./guess-encoding.js";

export interface Decoded {
  readonly text: string;
  readonly encoding: string;
  /** Some of the words, when the encoding was guessed from them. */
  readonly guessedFrom?: string;
}

/** The encodings offered in the browser. The command line accepts any that iconv supports. */
export const encodings = ["UTF-8", "UTF-16LE", ...codePages];

/** A byte-order mark takes priority, then `chosen`. Any other encoding than Unicode is guessed, or asked about. */
export async function decode(bytes: Buffer, chosen: string | undefined): Promise<Decoded> {
  if (chosen !== undefined && !iconv.encodingExists(chosen)) {
    throw new FileError("unknownEncoding", { encoding: chosen });
  }
  const stated = detectBomEncoding(bytes) ?? chosen ?? detectUtf16(bytes);
  const encoding = stated ?? (isUtf8(bytes) ? "UTF-8" : "latin1");
  const text = iconv.decode(bytes, encoding);
  const lineOf = (index: number): number => text.slice(0, index).split(/\r\n?|\n/).length;
  // eslint-disable-next-line no-control-regex -- No text has many of these.
  if ((text.slice(0, 2000).match(/[\0-\x08\x0e-\x19]/g)?.length ?? 0) > 8) throw new FileError("notATable");
  if (/^utf-?8$/i.test(encoding) ? isUtf8(bytes) : /^utf/i.test(encoding)) return { text, encoding };
  if (stated) {
    if (text.includes("\uFFFD")) {
      throw new FileError("wrongEncoding", { encoding, line: lineOf(text.indexOf("\uFFFD")) });
    }
    return { text, encoding };
  }
  const { best, samples, offset } = await guessEncoding(text);
  // Other scripts have these pairs of bytes by chance, and Western text does not.
  const asUtf8 = /[\xc2\xc3\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]/.exec(text);
  const isMostlyAscii = !/[\x80-\xff]{4}/.test(text);
  if (asUtf8 && (best ? best.encoding === "Windows-1252" : isMostlyAscii)) {
    throw new FileError("mixedEncoding", { line: lineOf(asUtf8.index) }, samples);
  }
  if (!best) throw new FileError("unclearEncoding", { line: lineOf(offset) }, samples);
  return { text: iconv.decode(bytes, best.encoding), encoding: best.encoding, guessedFrom: best.text };
}

function detectBomEncoding(bytes: Buffer): string | undefined {
  const start = bytes.subarray(0, 4).toString("hex");
  const marks = { fffe0000: "UTF-32LE", "0000feff": "UTF-32BE", efbbbf: "UTF-8", fffe: "UTF-16LE", feff: "UTF-16BE" };
  return Object.entries(marks).find(([mark]) => start.startsWith(mark))?.[1];
}

/** Detects UTF-16 without a byte-order mark: in Latin text, every second byte is zero. */
function detectUtf16(bytes: Buffer): string | undefined {
  const start = bytes.subarray(0, 200);
  const zeros = (side: number): number => start.filter((byte, at) => byte === 0 && at % 2 === side).length;
  const [even, odd] = [zeros(0), zeros(1)];
  return Math.abs(even - odd) <= start.length / 4 ? undefined : odd > even ? "UTF-16LE" : "UTF-16BE";
}
