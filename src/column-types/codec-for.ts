import { bytesCodec } from "./bytes.js";
import { booleanCodec, enumCodec } from "./boolean-and-enum.js";
import type { Codec } from "./codec.js";
import { dateCodec, dateTimeCodec, timeCodec } from "./dates.js";
import { jsonCodec } from "./json.js";
import { listCodec } from "./lists.js";
import { decimalCodec, floatCodec, integerCodec } from "./numbers.js";
import { textCodec } from "./text.js";
import type { ColumnType } from "./value.js";

/** The canonical codec of a type. Its text is the same in every time zone and locale, so URLs and history use it. */
export function codecFor(type: ColumnType): Codec {
  switch (type.kind) {
    case "text":
      return textCodec(type);
    case "integer":
      return integerCodec(type);
    case "float":
      return floatCodec(type);
    case "decimal":
      return decimalCodec(type);
    case "boolean":
      return booleanCodec;
    case "enum":
      return enumCodec(type.members);
    case "date":
      return dateCodec;
    case "time":
      return timeCodec({ ...type, kind: "time" });
    case "datetime":
      return dateTimeCodec({ ...type, kind: "datetime" });
    case "json":
      return jsonCodec;
    case "bytes":
      return bytesCodec;
    case "list":
      return listCodec(codecFor(type.item), type.item.kind === "json");
  }
}
