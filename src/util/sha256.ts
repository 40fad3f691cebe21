import { createHash } from "node:crypto";

/** The first `length` hexadecimal digits of a text's SHA-256. */
export function sha256(text: string, length = 64): string {
  return createHash("sha256").update(text).digest("hex").slice(0, length);
}
