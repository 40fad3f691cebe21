import { codecFor } from "./codec-for.js";
import { readDate } from "./stored-text.js";
import type { ColumnType, Value } from "./value.js";

/** Parses a value from the database's own text format. Text that is not valid for the type is returned unchanged. */
export function readDatabaseText(type: ColumnType, text: string): Value {
  switch (type.kind) {
    case "text":
      return text;
    case "enum":
      return type.members[type.stored.indexOf(text)] ?? text;
    case "boolean":
      return /^(1|true)$/.test(text) ? true : /^(0|false)$/.test(text) ? false : text;
    case "date":
    case "datetime":
      return readDate(addOffsetMinutes(text)) ?? text;
    case "time": {
      const moment = readDate(`1970-01-02 ${addOffsetMinutes(text)}`);
      return moment ? new Date(moment.getTime() % 86_400_000) : text;
    }
    case "list": {
      const items = JSON.parse(text) as unknown[];
      // A list value cannot hold a NULL item or a second dimension, so keep such an array as text.
      if (!items.every((item) => typeof item === "string")) return text;
      return items.map((item) => readDatabaseText(type.item, item));
    }
    case "bytes":
      return new Uint8Array(text.startsWith("\\x") ? Buffer.from(text.slice(2), "hex") : Buffer.from(text));
    default: {
      const result = codecFor(type).parse(text);
      return result.kind === "value" ? result.value : text;
    }
  }
}

/** PostgreSQL writes an offset of whole hours as `+02`. */
function addOffsetMinutes(text: string): string {
  return text.replace(/(:[\d.]+[+-]\d\d)$/, "$1:00");
}
