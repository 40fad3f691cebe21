import type { Snapshot } from "../graph/snapshot.js";
import type { AggregateNode, Field, Link, Relation } from "../schema/model.js";
import { humanize } from "../schema/names.js";
import type { Anchor, Context } from "./context.js";
import { type Labels, keyText, recordName, titleOfTexts } from "./labels.js";
import type { Translate } from "./text/translate.js";

/** A value for reading, and not for editing. */
export interface Cell extends Anchor {
  readonly style: "text" | "title" | "number" | "date" | "choice" | "code";
}

/** Anything that a row has a text for. */
export interface Column {
  readonly name: string;
  readonly label: string;
  readonly field: Field;
  readonly reference?: Relation;
}

/** A level's inputs and fixed fields, in the order of the schema. */
export function columnsOf(node: AggregateNode): Column[] {
  const columns: Column[] = [
    ...node.inputs.map(({ name, label, fields, reference }) => ({ name, label, field: fields[0], reference })),
    ...node.fixed.map((field) => ({ name: field.name, label: field.label, field })),
  ];
  const { fields } = node.model;
  return columns.sort((a, b) => fields.indexOf(a.field) - fields.indexOf(b.field));
}

/** The columns worth showing for an owned row: its position and its generated id tell a reader nothing. */
export function shownColumnsOf(node: AggregateNode): Column[] {
  const isNoise = ({ field }: Column): boolean =>
    field === node.position ||
    (node.fixed.includes(field) && (node.model.key.includes(field) || field === node.model.version));
  return columnsOf(node).filter((column) => !node.parent || !isNoise(column));
}

export function styleOf({ field, reference }: Column): Cell["style"] {
  const { kind } = field.type;
  if (reference) return "text";
  if (kind === "integer" || kind === "decimal" || kind === "float") return "number";
  if (kind === "date" || kind === "time" || kind === "datetime") return "date";
  return kind === "enum" ? "choice" : kind === "json" ? "code" : "text";
}

export function cellOf({ t, paths }: Context, column: Column, text: string, labels: Labels): Cell {
  const { reference, field } = column;
  const style = styleOf(column);
  if (!reference || text === "") return { style, text: displayText(t, field, text) };
  const choice = labels.get(reference)?.get(text);
  return choice ? { style, text: choice.label, href: paths.record(reference.target, choice.key) } : { style, text };
}

export function displayText(t: Translate, field: Field, text: string): string {
  if (text === "") return "";
  switch (field.type.kind) {
    case "boolean":
      return text === "true" || text === "on" ? t("value.yes") : text === "false" ? t("value.no") : text;
    case "enum":
      return humanize(text);
    case "datetime":
      return (field.isUpdatedAt ? text.replace(/\.\d+$/, "") : text)
        .replace(/T00:00$/, "")
        .replace(/(?<=\d)T(?=\d)/, " ");
    case "bytes":
      return text.startsWith("#") ? t("value.file", { size: sizeText(t, Number(text.slice(1))) }) : text;
    default:
      return text;
  }
}

function sizeText(t: Translate, bytes: number): string {
  return bytes < 1000 ? t("value.bytes", { count: bytes }) : t("value.kilobytes", { count: Math.round(bytes / 1000) });
}

export function linkAnchor({ paths }: Context, link: Link, key: string, labels: Labels): Anchor {
  return { text: labels.get(link.relation)?.get(key)?.label ?? keyText(key), href: paths.record(link.target, key) };
}

/** An order line has no title of its own, and is best known by its product. */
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
