import { type Codec, limitSize, parsed, problem, showPlain } from "../codec.js";
import { type ColumnKind, type ColumnType, defineType } from "../column-type.js";
import { fileCodec, maxFileBytes } from "../files.js";

interface Limits {
  readonly minBytes?: number;
  readonly maxBytes?: number;
}

/** The capacity in bytes of MySQL's blob types that take no size. */
const capacities: Readonly<Record<string, number>> = { TinyBlob: 255, Blob: 65_535 };

/** Shows bytes in hexadecimal, so that a binary key can appear in a URL. */
const codec: Codec = {
  show: (value) => (value instanceof Uint8Array ? Buffer.from(value).toString("hex") : showPlain(value)),
  parse(text) {
    const digits = text.trim();
    return /^[\da-f]*$/i.test(digits) && digits.length % 2 === 0
      ? parsed(new Uint8Array(Buffer.from(digits, "hex")))
      : problem("notHex");
  },
};

export const bytesKind: ColumnKind = ({ scalar, native }) => {
  if (scalar !== "Bytes") return undefined;
  const [size] = native?.sizes ?? [];
  if (native?.name === "Bit") return bytesType({ maxBytes: Math.ceil((size ?? 1) / 8) });
  return bytesType({
    minBytes: native?.name === "Binary" ? size : undefined,
    maxBytes: size ?? capacities[native?.name ?? ""],
  });
};

function bytesType(limits: Limits = {}): ColumnType {
  const { minBytes, maxBytes } = limits;
  return defineType({
    name: "bytes",
    isBinary: true,
    maxBytes,
    createPlaceholder: (random) => new Uint8Array(random(minBytes ?? Math.min(32, maxBytes ?? 32))),
    codec,
    limitedCodec: limitSize(codec, limits),
    createFormCodec: ({ asFile }) =>
      limitSize(asFile ? fileCodec : codec, { minBytes, maxBytes: maxBytes ?? maxFileBytes }),
    widgets: ["file", "hex"],
    fromPlain(given) {
      const bytes = toBytes(given);
      return bytes ? parsed(bytes) : problem("wrongType", { type: "bytes" });
    },
    readDatabaseText: (text) =>
      new Uint8Array(text.startsWith("\\x") ? Buffer.from(text.slice(2), "hex") : Buffer.from(text)),
    isPlainParameter: false,
    isReturnable: false,
    isSortable: false,
    fitsColumn: (type, provider) =>
      provider === "sqlite" ? type === "Bytes" : /^(bit|bytea)$|blob$|binary$/.test(type),
  });
}

function toBytes(given: unknown): Uint8Array | undefined {
  if (given instanceof Uint8Array) return given;
  if (given instanceof ArrayBuffer) return new Uint8Array(given);
  if (typeof given !== "object" || given === null) return undefined;
  // JSON turns a Buffer into { data: [1, 2] }, and a Uint8Array into { 0: 1, 1: 2 }.
  const bytes: unknown[] = Object.values(("data" in given ? given.data : given) ?? {});
  const isByte = (byte: unknown): byte is number => typeof byte === "number" && (byte & 0xff) === byte;
  return bytes.length > 0 && bytes.every(isByte) ? Uint8Array.from(bytes) : undefined;
}
