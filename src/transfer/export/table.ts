import type { AggregateNode, Field, OwnedNode } from "../../schema/model.js";
import { keyOf } from "../../schema/row-key.js";
import type { Values } from "../../column-types/value.js";
import { createHeadingMatcher } from "../headings.js";
import { namesOf } from "../names.js";
import {
  type ValueTarget,
  holdsFile,
  identitiesOf,
  listColumnTargets,
  textAt,
  listValueTargets,
} from "../column-targets.js";
import { type ExportSource, readBatches } from "./source.js";

/** A value to export. The text is in the format that forms use. */
export interface ExportCell {
  readonly kind: "text" | "number" | "date" | "time" | "datetime" | "boolean" | "error";
  readonly text: string;
}

export interface TableColumn {
  readonly heading: string;
  readonly fields: readonly Field[];
  toCells(rows: readonly Values[]): Promise<ExportCell[]>;
}

type Batch = readonly (readonly ExportCell[])[];

export interface Table {
  readonly headings: readonly string[];
  readonly batches: AsyncIterable<Batch> | Iterable<Batch>;
  /** The indexes of the columns in which Excel should leave what is typed as text. */
  readonly textColumns?: ReadonlySet<number>;
}

export function buildTable(source: ExportSource, columns: readonly TableColumn[]): Table {
  async function* batches(): AsyncGenerator<ExportCell[][]> {
    for await (const rows of readBatches(source, [...new Set(columns.flatMap(({ fields }) => fields))], 500)) {
      yield await readCells(columns, rows);
    }
  }
  return { headings: columns.map(({ heading }) => heading), batches: batches() };
}

export async function readCells(columns: readonly TableColumn[], rows: readonly Values[]): Promise<ExportCell[][]> {
  const byColumn: ExportCell[][] = [];
  for (const column of columns) byColumn.push(await column.toCells(rows));
  return rows.map((_row, index) => byColumn.map((each) => each[index]!));
}

/** The columns of owned rows, headed as in `lines.quantity`, or with `byLabel` as in "Lines › Quantity". */
export function partColumnsOf(source: ExportSource, child: OwnedNode, byLabel: boolean): TableColumn[] {
  const names = listTabularTargets(child).map(({ name }) => name);
  const columns = byLabel ? listedColumnsOf({ ...source, node: child }, names) : allColumnsOf(child);
  const labels = new Set(listTabularTargets(child).map(({ label }) => label));
  return columns.map((column) => ({
    ...column,
    heading:
      byLabel && labels.has(column.heading)
        ? `${child.relation.label} › ${column.heading}`
        : `${child.relation.name}.${column.heading}`,
  }));
}

/** One column per field, headed by its name, with references as keys. */
export function allColumnsOf(node: AggregateNode): TableColumn[] {
  return listTabularTargets(node).map((target) => plainColumn(target, target.name));
}

/**
 * The columns of a list, headed by their labels, with references by name. A string in `listed` is a field name. The key
 * is added if nothing else identifies the rows, because the file could not be imported again without it.
 */
export function listedColumnsOf(source: ExportSource, listed: readonly (string | TableColumn)[]): TableColumn[] {
  const { node } = source;
  const targets = listTabularTargets(node);
  const chosen = listed.flatMap((each): (ValueTarget | TableColumn)[] =>
    typeof each === "string" ? targets.filter(({ name }) => name === each) : [each],
  );
  const covered = chosen.flatMap((each) => ("kind" in each ? each.fields : []));
  const isCovered = (field: Field): boolean => covered.includes(field);
  const identity =
    identitiesOf(node).find((fields) => fields.every((field) => isCovered(field) && !field.optional)) ?? node.model.key;
  const identifyingTargets = targets.filter(({ fields }) => fields.some((field) => identity.includes(field)));
  const match = createHeadingMatcher(listColumnTargets(node));
  return [...identifyingTargets.filter(({ fields }) => !fields.every(isCovered)), ...chosen].map((target) => {
    if (!("kind" in target)) return target;
    // A guess must not change a file that another program reads.
    const isGuessed = !!target.input?.reference?.isGuessed;
    const label = isGuessed ? target.fields[0].label : target.label;
    const heading = match(label)?.destination.name === target.name ? label : target.name;
    // A reference headed by its field name is imported as a key, so it must be exported as one.
    if (!target.picker || isGuessed || heading === target.name) return plainColumn(target, heading);
    return namedColumn(source, target, heading, identifyingTargets.includes(target));
  });
}

/** A column whose values the options compute. `toCells` gets the encoded keys of a batch of rows. */
export function computedColumn(
  { key }: AggregateNode["model"],
  heading: string,
  toCells: (keys: readonly string[]) => Promise<ExportCell[]>,
): TableColumn {
  return { heading, fields: key, toCells: (rows) => toCells(rows.map((row) => keyOf(key, row))) };
}

function listTabularTargets(node: AggregateNode): ValueTarget[] {
  return listValueTargets(node).filter((target) => !target.fields[0].secret && !holdsFile(target));
}

function plainColumn(target: ValueTarget, heading: string): TableColumn {
  const toCells: TableColumn["toCells"] = (rows) =>
    Promise.resolve(rows.map((row) => toExportCell(target, textAt(target, row))));
  return { heading, fields: target.fields, toCells };
}

/** A reference column that shows names. `withKey` adds the key, because a shared name would not identify the row. */
function namedColumn(source: ExportSource, target: ValueTarget, heading: string, withKey: boolean): TableColumn {
  return {
    heading,
    fields: target.fields,
    async toCells(rows) {
      const texts = rows.map((row) => textAt(target, row));
      const names = await namesOf(source, target.picker!, texts);
      return texts.map((text) => {
        const name = names.get(text);
        if (name === undefined) return { kind: "text", text: text && `#${text}` };
        return { kind: "text", text: withKey ? `${name} (#${text})` : name };
      });
    },
  };
}

const validTexts: Readonly<Record<string, RegExp>> = {
  number: /^-?\d+([.,]\d+)?(e[+-]\d+)?$/,
  boolean: /^(true|false)$/,
  date: /^\d[\dT:.+-]*$/,
  time: /^\d[\dT:.+-]*$/,
};

/** A value that is not valid for its column's type is exported as text. */
function toExportCell({ fields }: ValueTarget, text: string): ExportCell {
  const { notation, isMoment } = fields[0].type;
  if (fields.length > 1 || !validTexts[notation]?.test(text)) return { kind: "text", text };
  return { kind: isMoment && text.includes("T") ? "datetime" : (notation as ExportCell["kind"]), text };
}
