import { type Codec, parsed, problem } from "./codec.js";

/** Hexadecimal, which lets a binary key appear in an address. */
export const bytesCodec: Codec = {
  show: (value) => (value instanceof Uint8Array ? Buffer.from(value).toString("hex") : ""),
  parse: (text) =>
    /^[\da-f]*$/i.test(text) && text.length % 2 === 0
      ? parsed(new Uint8Array(Buffer.from(text, "hex")))
      : problem("notChoice"),
};
