import type { VisibleRow } from "../../../history/visible-entries.js";
import type { AggregateNode } from "../../../schema/model.js";
import { mask } from "../../../util/redact.js";
import { type Values, valueAt } from "../../../column-types/value.js";
import type { ViewContext } from "./context.js";
import {
  type Cell,
  type Column,
  cellOf,
  columnsOf,
  linkAnchor,
  timeZoneLabelOf,
  markEmptyText,
  fieldColumn,
} from "./display.js";
import { type Labels, type LabelBatch, clip, recordName, titleOfValues } from "./labels.js";
import type { Schema } from "../../../schema/schema.js";

export interface HistoryContext extends ViewContext {
  /** The schema as the user's role sees it. */
  readonly schema: Schema;
  readonly labels: Labels;
}

/** One field or link of a row. A new row has no `from`, and a deleted one no `to`. */
interface FieldChange {
  readonly label: string;
  readonly unit: string;
  readonly from?: Cell;
  readonly to?: Cell;
}

export interface RowChangeView {
  readonly action: VisibleRow["action"];
  readonly verb: string;
  readonly name: string;
  readonly changes: readonly FieldChange[];
}

function nodeOf(schema: Schema, { model }: VisibleRow): AggregateNode {
  return schema.aggregates.get(model.name)!;
}

export function collectRowLabels(labelBatch: LabelBatch, schema: Schema, rows: readonly VisibleRow[]): LabelBatch {
  for (const row of rows) {
    const node = nodeOf(schema, row);
    for (const { name, fields, codec } of node.inputs.filter((input) => input.reference && input.fields.length === 1)) {
      labelBatch.add(
        node,
        name,
        [row.known, row.before, row.after].map((values) => codec.show(valueAt(values, fields[0].name) ?? null)),
      );
    }
    for (const { name, added, removed } of row.links) labelBatch.add(node, name, [...added, ...removed]);
  }
  return labelBatch;
}

/** Names a changed row. An owned row without a title uses a required reference, such as an order line's product. */
export function rowNameOf({ t, schema, labels }: HistoryContext, row: VisibleRow): string {
  const { model } = row;
  const values = { ...row.known, ...row.before, ...row.after };
  const input =
    model.owners.length === 0
      ? undefined
      : nodeOf(schema, row).inputs.find(
          ({ reference, optional }) => reference && !optional && !model.owners.includes(reference),
        );
  const referenced =
    input?.reference && labels.get(input.reference)?.get(input.codec.show(valueAt(values, input.name) ?? null));
  return recordName(t, model, titleOfValues(model, values) || (referenced?.label ?? ""), row.key);
}

/** `tense` selects the wording for a past or a planned change. Texts are truncated to `maxLength`. */
export function rowChangeView(
  context: HistoryContext,
  row: VisibleRow,
  tense: "history" | "undo" | "review",
  maxLength: number,
): RowChangeView {
  const { t, labels } = context;
  const { model, action } = row;
  const node = nodeOf(context.schema, row);
  const whole = !row.soft && action !== "update";
  const cell = (column: Column, values: Values): Cell | undefined => {
    const value = valueAt(values, column.field.name);
    const shown =
      value === undefined
        ? undefined
        : cellOf(context, column, (column.reference ? column.field.codec : column.field.typed).show(value), labels);
    return shown && markEmptyText({ ...shown, text: clip(shown.text, maxLength) }, column, value === "");
  };

  const fields = listShownFields(node).flatMap((column): FieldChange[] => {
    const { label, field } = column;
    if (row.withheld.includes(field.name)) {
      const note: Cell = { style: "text", text: field.secret ? mask : t("history.notKept") };
      return [
        { label, unit: "", from: action === "insert" ? undefined : note, to: action === "delete" ? undefined : note },
      ];
    }
    const [from, to] = [cell(column, row.before), cell(column, row.after)];
    const worthShowing = whole ? (from ?? to)?.text : (from ?? to) && !field.isUpdatedAt && field !== model.version;
    return worthShowing ? [{ label, unit: timeZoneLabelOf(column), from, to }] : [];
  });

  const links = row.links.flatMap(({ name, added, removed }): FieldChange[] => {
    const link = model.links.find((each) => each.name === name);
    const names = (keys: readonly string[]): Cell | undefined =>
      link && keys.length > 0
        ? {
            style: "text",
            text: clip(keys.map((key) => linkAnchor(context, link, key, labels).text).join(", "), maxLength),
          }
        : undefined;
    const [from, to] = [names(removed), names(added)];
    const label = (what: "linked" | "unlinked"): string =>
      whole ? (link?.label ?? "") : t(`history.${what}`, { link: link?.label ?? "" });
    return [
      ...(from ? [{ label: label("unlinked"), unit: "", from }] : []),
      ...(to ? [{ label: label("linked"), unit: "", to }] : []),
    ];
  });

  return {
    action,
    verb: t(`${tense}.${action}`),
    name: rowNameOf(context, row),
    changes: action === "keep" ? [] : [...fields, ...links],
  };
}

const shownFieldsCache = new WeakMap<AggregateNode, Column[]>();

/** A reference of several columns may have changed in one of them, so its columns are shown one by one. */
function listShownFields(node: AggregateNode): Column[] {
  const all =
    shownFieldsCache.get(node) ??
    columnsOf(node)
      .flatMap((column) =>
        column.reference && column.reference.fields.length > 1 ? column.reference.fields.map(fieldColumn) : [column],
      )
      .filter(({ field }, index, columns) => columns.findIndex((other) => other.field === field) === index);
  shownFieldsCache.set(node, all);
  return all;
}
