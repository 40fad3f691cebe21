import type { Computed } from "../../../schema/model.js";
import type { ViewContext } from "./context.js";
import type { Cell } from "./display.js";

/** By column, and by the KEY of the row. */
export type ComputedValues = ReadonlyMap<Computed, ReadonlyMap<string, unknown>>;

export const failed = Symbol("failed");
/** It is worked out from something that the user may not see. */
export const withheld = Symbol("withheld");

export function computedCell({ t }: ViewContext, values: ComputedValues, column: Computed, key: string): Cell {
  const byKey = values.get(column);
  const value = byKey?.has(key) ? byKey.get(key) : failed;
  if (value === failed) return { style: "text", text: t("value.failed") };
  if (value === withheld) return { style: "text", text: t("value.withheld") };
  if (typeof value === "boolean") return { style: "text", text: t(value ? "value.yes" : "value.no") };
  if (value instanceof Date) return { style: "date", text: t.moment(column.moments.show(value)) };
  // eslint-disable-next-line @typescript-eslint/no-base-to-string -- A Decimal and a list both have a text of their own.
  const text = Array.isArray(value) ? value.join(", ") : String(value ?? "");
  if (!/^-?\d+(\.\d+)?$/.test(text)) return { style: "text", text };
  return { style: "number", text: text.includes(".") || text.length > 4 ? t.number(text) : text };
}

/** A heading lines up with what is under it. */
export function commonStyle(cells: readonly (Cell | undefined)[]): Cell["style"] {
  return cells.find((cell) => cell?.text)?.style ?? "text";
}
