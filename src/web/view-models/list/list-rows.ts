import type { Values } from "../../../column-types/value.js";
import type { AggregateNode } from "../../../schema/model.js";
import { keyOf } from "../../../schema/row-key.js";
import { type ComputedValues, computedCell } from "../shared/computed.js";
import type { Anchor, ViewContext } from "../shared/context.js";
import { type Cell, type Column, markEmptyText, storedCellOf, styleOf } from "../shared/display.js";
import { type Labels, clip, keyedName, recordName, titleOfValues } from "../shared/labels.js";
import { isRichText, summarizeRichText } from "../shared/rich-text.js";
import { cellText } from "./columns.js";
import type { ListQuery } from "./list-query.js";

export interface ListRow {
  readonly cells: readonly Cell[];
  readonly key: string;
  readonly select: string;
  readonly edit?: Anchor;
}

export interface RowData {
  readonly labels: Labels;
  readonly computed: ComputedValues;
}

export function buildRow(
  context: ViewContext,
  node: AggregateNode,
  { columns, deleted }: ListQuery,
  row: Values,
  { labels, computed }: RowData,
): ListRow {
  const { t, paths, may } = context;
  const { model } = node;
  const key = keyOf(model.key, row);
  // A soft-deleted record has no pages, and its files cannot be fetched.
  const page = key !== "" && !deleted ? paths.record(model, key) : undefined;
  const cells = columns.map((column, index): Cell => {
    const cell =
      "value" in column
        ? computedCell(context, computed, column, key)
        : storedCellOf(
            context,
            model,
            page ? key : "",
            column,
            dropSeconds(column, cellText(node, column, row)),
            labels,
          );
    const whole =
      "field" in column && isRichText(column.field) ? summarizeRichText(column.field, cell.text) : cell.text;
    const text = clip(cell.style === "lines" ? whole.replaceAll("\n", ", ") : whole, 120);
    const { style, href, picture, color } = cell;
    if (key !== "" && index === 0) {
      return { style, text: text || keyedName(t, model, key), href: page, picture };
    }
    if ("field" in column && text === "") return markEmptyText(cell, column, row[column.field.name] === "");
    return key !== "" && "field" in column && model.title.includes(column.field)
      ? { style: "title", text, href: page }
      : { style, text, href, picture, color };
  });
  const record = recordName(t, model, titleOfValues(model, row), key);
  return {
    cells,
    key,
    select: t("bulk.select", { record }),
    edit:
      may("update", model) && !deleted
        ? { text: t("list.editRecord", { record }), href: paths.form(model, key) }
        : undefined,
  };
}

function dropSeconds(column: Column, text: string): string {
  return styleOf(column) === "date" ? text.replace(/(\d\d:\d\d):[\d.]+$/, "$1") : text;
}
