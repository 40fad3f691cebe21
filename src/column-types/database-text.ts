import { codecFor } from "./codec-for.js";
import { readDate } from "./stored-text.js";
import type { ColumnType, Value } from "./value.js";

/** Reads a database's own text for a value. Text that is no value of the type comes back as it is. */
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
      return readDate(withMinutes(text)) ?? text;
    case "time": {
      const moment = readDate(`1970-01-02 ${withMinutes(text)}`);
      return moment ? new Date(moment.getTime() % 86_400_000) : text;
    }
    case "list": {
      const items = JSON.parse(text) as unknown[];
      // A NULL among the items, or a second dimension, is more than a list can hold.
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
function withMinutes(text: string): string {
  return text.replace(/(:[\d.]+[+-]\d\d)$/, "$1:00");
}
