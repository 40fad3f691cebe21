import { textOf } from "../../../schema/inputs.js";
import type { AggregateNode, Computed, Field } from "../../../schema/model.js";
import type { Values } from "../../../column-types/value.js";
import { type Column, columnsOf } from "../shared/display.js";
import { isProse } from "../shared/shapes.js";

const maxColumns = 8;

export type ListColumn = Column | Computed;

/**
 * Returns a list's default columns: those in the options, or else the key and the title followed by as many short
 * columns as fit. A random id is left out if there is a title.
 */
export function listColumnsOf(node: AggregateNode): ListColumn[] {
  const { key, title, version, list, computed, totals = [], editable = [] } = node.model;
  const all = columnsOf(node);
  if (list) {
    return list.flatMap((member): ListColumn[] => {
      if ("value" in member) return [member];
      const column = all.find(
        ({ field, reference }) => reference === member || (field === member && (reference?.fields.length ?? 1) === 1),
      );
      return column ? [column] : "target" in member ? [] : [{ name: member.name, label: member.label, field: member }];
    });
  }
  // Rows without a key have no page of their own, so the list is the only place to see them.
  if (key.length === 0) return all.filter(({ field }) => !field.secret && field.widget !== "file");
  const isRandom = (field: Field): boolean => !field.type.isInteger && node.fixed.includes(field);
  const rank = (column: Column): number => {
    const { field, reference } = column;
    if (key.includes(field)) return isRandom(field) && title.length > 0 ? 9 : 0;
    if (title.includes(field)) return 1;
    if (totals.includes(field) || editable.includes(reference ?? field)) return 1.5;
    if (field.secret || field === version || !isSortable(column)) return 9;
    return reference && !reference.isGuessed ? 2 : field.isUpdatedAt || isProse(field) ? 4 : 3;
  };
  const chosen = all
    .filter((column) => rank(column) < 9)
    .sort((a, b) => rank(a) - rank(b))
    .filter((column, index) => index < maxColumns || rank(column) < 2);
  return [
    ...chosen.filter((column) => rank(column) <= 1),
    ...all.filter((column) => chosen.includes(column) && rank(column) > 1),
    ...computed,
  ];
}

export function isSortable(column: ListColumn): column is Column {
  return "field" in column && column.field.type.isSortable;
}

export function cellText(node: AggregateNode, column: Column, row: Values): string {
  const input = node.inputs.find(({ name }) => name === column.name);
  return input ? textOf(input, row) : column.field.typed.show(row[column.field.name] ?? null);
}

/** Returns every column that a user can choose, with the default ones first. */
export function offeredColumnsOf(node: AggregateNode): ListColumn[] {
  const defaults = listColumnsOf(node);
  const others = [...columnsOf(node).filter(({ field }) => !field.secret), ...node.model.computed];
  return [...defaults, ...others.filter(({ name }) => !defaults.some((each) => each.name === name))];
}
