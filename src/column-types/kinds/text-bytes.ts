import { isUtf8 } from "node:buffer";
import { type Codec, parsed } from "../codec.js";
import type { ColumnType } from "../column-type.js";
import { fileCodec, parseFileFacts } from "../files.js";
import { textType } from "./text.js";

/** Returns undefined for bytes that are not text. */
export function decodeText(bytes: Uint8Array): string | undefined {
  return isUtf8(bytes) && !bytes.includes(0) ? Buffer.from(bytes).toString() : undefined;
}

/** A SQLite BLOB column that mostly holds text, as forms show it. Other bytes are shown as in SQL: `x'00ff'`. */
export function textBytesType(bytes: ColumnType): ColumnType {
  const text = textType();
  const codec: Codec = {
    show: (value) =>
      value instanceof Uint8Array ? (decodeText(value) ?? `x'${bytes.codec.show(value)}'`) : text.codec.show(value),
    parse(typed, previous) {
      // An import, or a form that had a file control, sends an upload.
      const upload = fileCodec.parse(typed);
      if (upload.kind === "value") return upload;
      const hex = /^x'([\da-f]+)'$/i.exec(typed)?.[1];
      const given = hex === undefined ? undefined : bytes.codec.parse(hex);
      if (given?.kind === "value" && decodeText(given.value as Uint8Array) === undefined) return given;
      const result = text.codec.parse(typed, previous);
      return result.kind === "value" ? parsed(new Uint8Array(Buffer.from(result.value as string))) : result;
    },
    upgrade: (shown) => (parseFileFacts(shown) ? undefined : shown),
  };
  return { ...bytes, shownAs: text, createFormCodec: () => codec };
}
