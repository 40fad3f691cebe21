import { type Codec, parsed, problem, showPlain } from "./codec.js";
import type { ColumnType, TypeOf } from "./value.js";

const uuid = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** Whether the column's character set can hold the text. If not, the database refuses even a comparison with it. */
export function canHold(type: ColumnType, text: string): boolean {
  return type.kind !== "text" || !type.unstorable?.test(text);
}

export function textCodec(type: TypeOf<"text">): Codec {
  return {
    show: showPlain,
    parse(text, previous) {
      // PostgreSQL refuses NUL, and SQLite cuts the text there.
      if (text.includes("\0")) return problem("badCharacter");
      const [character] = type.unstorable?.exec(text) ?? [];
      if (character) return problem("unstorableCharacter", { character });
      if (type.format === "uuid") {
        return uuid.test(text.trim()) ? parsed(text.trim().toLowerCase()) : problem("notUuid");
      }
      return parsed(text === previous ? text : text.replace(/\r\n?|\n/g, previous?.includes("\r\n") ? "\r\n" : "\n"));
    },
  };
}
