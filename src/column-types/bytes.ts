import { type Codec, parsed, problem, showPlain } from "./codec.js";

/** Shows bytes in hexadecimal, so that a binary key can appear in a URL. */
export const bytesCodec: Codec = {
  show: (value) => (value instanceof Uint8Array ? Buffer.from(value).toString("hex") : showPlain(value)),
  parse(text) {
    const digits = text.trim();
    return /^[\da-f]*$/i.test(digits) && digits.length % 2 === 0
      ? parsed(new Uint8Array(Buffer.from(digits, "hex")))
      : problem("notHex");
  },
};
