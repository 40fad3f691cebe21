import type { Snapshot } from "../../../merge/snapshot.js";
import type { AggregateNode, Color, Field, Group, Link, Model, Relation, Input } from "../../../schema/model.js";
import { humanize, wordsOf } from "../../../schema/names.js";
import { inOrder } from "../../../schema/order.js";
import { parseFileFacts } from "../../../column-types/files.js";
import { mask } from "../../../util/redact.js";
import type { Anchor, ViewContext } from "./context.js";
import { type Labels, keyText, recordName, titleOfTexts } from "./labels.js";
import { type Translate, sizeText } from "../../i18n/translate.js";
import { hasTwoBlanks } from "../../../schema/inputs.js";
import { shownTypeOf } from "../../../column-types/column-type.js";
import { isFetchable } from "../../../schema/uploads.js";
import { isRichText, renderRichText, toPictureUrl } from "./rich-text.js";

/** A value formatted for display. */
export interface Cell extends Anchor {
  readonly style: "text" | "title" | "number" | "date" | "choice" | "code" | "lines";
  readonly color?: Color;
  /** The address of a picture to show. */
  readonly picture?: string;
  /** Sanitized markup to show in place of `text`. */
  readonly html?: string;
  /** True for `""` in a column that can also be NULL. */
  readonly isEmptyText?: boolean;
}

/** A field or a reference that a row can display. */
export interface Column {
  readonly name: string;
  readonly label: string;
  readonly field: Field;
  readonly reference?: Relation;
}

export function inputColumn({ name, label, fields, reference }: Input): Column {
  return { name, label, field: fields[0], reference };
}

export function fieldColumn(field: Field): Column {
  return { name: field.name, label: field.label, field };
}

/** A level's inputs and fixed fields, in the order of the options and then of the schema. */
export function columnsOf(node: AggregateNode): Column[] {
  const columns = [...node.inputs.map(inputColumn), ...node.fixed.map(fieldColumn)];
  const { fields } = node.model;
  columns.sort((a, b) => fields.indexOf(a.field) - fields.indexOf(b.field));
  return inOrder(node.model, columns, ({ field, reference }) => [field, reference]);
}

/** The zone that a column's times are in. */
export function timeZoneLabelOf({ field, reference }: Column): string {
  return (!reference && field.timeZone?.replaceAll("_", " ")) || "";
}

export interface Section<Item> {
  readonly label: string;
  readonly help?: string;
  readonly items: readonly Item[];
}

/** Sorts items into the model's field groups. Ungrouped items come first, without a heading. */
export function grouped<Item>(
  { groups }: Model,
  items: readonly (readonly [member: Field | Relation | undefined, item: Item])[],
): Section<Item>[] {
  const groupOf = (member?: Field | Relation): Group | undefined =>
    member && groups.find(({ members }) => members.includes(member));
  return [undefined, ...groups]
    .map((group) => ({
      label: group?.label ?? "",
      help: group?.help,
      items: items.filter(([member]) => groupOf(member) === group).map(([, item]) => item),
    }))
    .filter((section) => section.items.length > 0);
}

/** The columns worth showing for an owned row: its position and its generated id tell a reader nothing. */
export function shownColumnsOf(node: AggregateNode): Column[] {
  const isNoise = ({ field }: Column): boolean =>
    field === node.position ||
    (node.fixed.includes(field) && (node.model.key.includes(field) || field === node.model.version));
  return columnsOf(node).filter((column) => !node.parent || !isNoise(column));
}

export function styleOf({ field, reference }: Column): Cell["style"] {
  if (reference || field.secret) return "text";
  if (field.choices && !field.type.item) return "choice";
  return field.widget === "code" ? "code" : field.type.cellStyle;
}

export function cellOf({ t, paths }: ViewContext, column: Column, text: string, labels: Labels): Cell {
  const { reference, field } = column;
  const style = styleOf(column);
  const color = field.secret ? undefined : field.colors?.get(text);
  if (!reference || text === "") return { style, text: displayText(t, field, text), color };
  const choice = labels.get(reference)?.get(text);
  return choice ? { style, text: choice.label, href: paths.record(reference.target, choice.key) } : { style, text };
}

/** As `cellOf`, for a row that is stored, so that its files can be fetched. */
export function storedCellOf(
  context: ViewContext,
  model: Model,
  key: string,
  column: Column,
  text: string,
  labels: Labels,
): Cell {
  const cell = cellOf(context, column, text, labels);
  const { field } = column;
  if (text === "" || field.secret) return cell;
  if (field.upload) {
    const href = key !== "" && isFetchable(field) ? context.paths.file(model, key, column.name) : undefined;
    const isPicture = field.widget === "image" || /\.(png|jpe?g|gif|webp|avif|bmp)$/i.test(text);
    return { ...cell, text: text.split("/").at(-1) || text, href, picture: isPicture ? href : undefined };
  }
  if (field.widget === "image") return { ...cell, href: toPictureUrl(text), picture: toPictureUrl(text) };
  const file = column.field.widget === "file" && key !== "" ? parseFileFacts(text) : undefined;
  const href = file && context.paths.file(model, key, column.name);
  return file ? { ...cell, href, picture: file.picture && href } : cell;
}

/** Renders the Markdown or the HTML of a cell that has room for it. */
export function withRichText(cell: Cell, { field }: Column): Cell {
  return cell.text !== "" && isRichText(field) ? { ...cell, html: renderRichText(field, cell.text) } : cell;
}

export function markEmptyText(cell: Cell, { field }: Column, isEmpty: boolean): Cell {
  return isEmpty && cell.text === "" && hasTwoBlanks(field) ? { ...cell, isEmptyText: true } : cell;
}

export function displayText(t: Translate, field: Field, text: string): string {
  if (text === "") return "";
  if (field.secret) return mask;
  const [type, choices] = [shownTypeOf(field.type), field.choices];
  const { item } = type;
  if (item) {
    return text
      .split("\n")
      .map((line) => displayText(t, { ...field, type: item }, line))
      .join("\n");
  }
  const chosen = choices?.get(text) ?? (type.members?.has(text) ? humanize(text) : undefined);
  if (chosen !== undefined) return chosen;
  const file = field.widget === "file" || field.upload ? parseFileFacts(text) : undefined;
  if (field.upload && file?.name) return `${file.name} (${sizeText(t, file.size)})`;
  if (file) return t(file.picture ? "value.picture" : "value.file", { size: sizeText(t, file.size) });
  if (type.isInteger && (text.length <= 4 || !isAmount(field))) return text;
  return type.format(field.isUpdatedAt && type.isMoment ? text.replace(/\.\d+/, "") : text, t);
}

/**
 * Guesses whether an integer is a quantity. Identifiers such as order numbers and postal codes get no digit grouping.
 */
function isAmount({ name, default: fallback }: Field): boolean {
  const last = wordsOf(name).at(-1) ?? "";
  return (
    fallback?.kind !== "identity" &&
    !/(id|key)$|^(no|nr|num|number|code|zip|pin|year|phone|port|version|serial|ref)$/.test(last)
  );
}

export function linkAnchor({ paths }: ViewContext, link: Link, key: string, labels: Labels): Anchor {
  return { text: labels.get(link.relation)?.get(key)?.label ?? keyText(key), href: paths.record(link.target, key) };
}

/**
 * Returns a row's title. An owned row without one uses its first required reference, such as an order line's product.
 */
export function rowTitle(node: AggregateNode, texts: ReadonlyMap<string, string>, labels: Labels): string {
  const own = titleOfTexts(node.model, texts);
  const reference = node.parent && node.inputs.find((input) => input.reference && !input.optional);
  return (
    own || (reference?.reference && labels.get(reference.reference)?.get(texts.get(reference.name) ?? "")?.label) || ""
  );
}

export function rowName(t: Translate, node: AggregateNode, row: Snapshot, labels: Labels): string {
  return recordName(t, node.model, rowTitle(node, row.texts, labels), row.key);
}
