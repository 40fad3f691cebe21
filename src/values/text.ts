import { type Codec, parsed, problem, showPlain } from "./codec.js";
import type { TypeOf } from "./value.js";

const uuid = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

export function textCodec(type: TypeOf<"text">): Codec {
  return {
    show: showPlain,
    parse(text, previous) {
      // PostgreSQL refuses NUL, and SQLite cuts the text there.
      if (text.includes("\0")) return problem("badCharacter");
      if (type.format === "uuid") {
        return uuid.test(text.trim()) ? parsed(text.trim().toLowerCase()) : problem("notUuid");
      }
      return parsed(text === previous ? text : text.replace(/\r\n?|\n/g, previous?.includes("\r\n") ? "\r\n" : "\n"));
    },
  };
}
