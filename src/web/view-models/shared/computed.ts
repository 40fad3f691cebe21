import type { Computed } from "../../../schema/model.js";
import type { ViewContext } from "./context.js";
import type { Cell } from "./display.js";

/** The values of computed columns, by column and then by row key. */
export type ComputedValues = ReadonlyMap<Computed, ReadonlyMap<string, unknown>>;

export const failed = Symbol("failed");
/** Replaces a computed value that depends on data that the user may not see. */
export const withheld = Symbol("withheld");

export function computedCell(context: ViewContext, values: ComputedValues, column: Computed, key: string): Cell {
  const byKey = values.get(column);
  return formatComputed(context, column, byKey?.has(key) ? byKey.get(key) : failed);
}

export function formatComputed({ t }: ViewContext, column: Computed, value: unknown): Cell {
  if (value === failed) return { style: "text", text: t("value.failed") };
  if (value === withheld) return { style: "text", text: t("value.withheld") };
  if (typeof value === "boolean") return { style: "text", text: t(value ? "value.yes" : "value.no") };
  if (value instanceof Date) return { style: "date", text: t.moment(column.moments.show(value)) };
  // eslint-disable-next-line @typescript-eslint/no-base-to-string -- A Decimal and a list both have a text of their own.
  const text = Array.isArray(value) ? value.join(", ") : String(value ?? "");
  if (!/^-?\d+(\.\d+)?$/.test(text)) return { style: "text", text };
  return { style: "number", text: text.includes(".") || text.length > 4 ? t.number(text) : text };
}

/** Returns the style of a column's first non-empty cell, so that the heading is aligned like its cells. */
export function commonStyle(cells: readonly (Cell | undefined)[]): Cell["style"] {
  return cells.find((cell) => cell?.text)?.style ?? "text";
}
