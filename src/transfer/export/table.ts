import type { AggregateNode, Field } from "../../schema/model.js";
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

/** A value on its way into a table. The text is as a form spells it. */
export interface ExportCell {
  readonly kind: "text" | "number" | "date" | "time" | "datetime" | "boolean";
  readonly text: string;
}

export interface TableColumn {
  readonly heading: string;
  readonly fields: readonly Field[];
  entriesOf(rows: readonly Values[]): Promise<ExportCell[]>;
}

export interface Table {
  readonly headings: readonly string[];
  readonly batches: AsyncIterable<readonly (readonly ExportCell[])[]>;
}

export function buildTable(source: ExportSource, columns: readonly TableColumn[]): Table {
  async function* batches(): AsyncGenerator<ExportCell[][]> {
    for await (const rows of readBatches(source, [...new Set(columns.flatMap(({ fields }) => fields))], 500)) {
      const entries: ExportCell[][] = [];
      for (const column of columns) entries.push(await column.entriesOf(rows));
      yield rows.map((_row, index) => entries.map((each) => each[index]!));
    }
  }
  return { headings: columns.map(({ heading }) => heading), batches: batches() };
}

/** Every field under its name, and references as keys. */
export function allColumnsOf(node: AggregateNode): TableColumn[] {
  return tabularSlotsOf(node).map((slot) => plainColumn(slot, slot.name));
}

/**
 * The columns of a list under their labels, and references by name. A string is the name of a field. The key is added
 * if nothing else tells the rows apart, because the file could not be imported again without it.
 */
export function listedColumnsOf(source: ExportSource, listed: readonly (string | TableColumn)[]): TableColumn[] {
  const { node } = source;
  const slots = tabularSlotsOf(node);
  const chosen = listed.flatMap((each): (ValueTarget | TableColumn)[] =>
    typeof each === "string" ? slots.filter(({ name }) => name === each) : [each],
  );
  const covered = chosen.flatMap((each) => ("kind" in each ? each.fields : []));
  const isCovered = (field: Field): boolean => covered.includes(field);
  const identity =
    identitiesOf(node).find((fields) => fields.every((field) => isCovered(field) && !field.optional)) ?? node.model.key;
  const identifyingFields = slots.filter(({ fields }) => fields.some((field) => identity.includes(field)));
  const match = createHeadingMatcher(listColumnTargets(node));
  return [...identifyingFields.filter(({ fields }) => !fields.every(isCovered)), ...chosen].map((slot) => {
    if (!("kind" in slot)) return slot;
    const heading = match(slot.label)?.slot.name === slot.name ? slot.label : slot.name;
    // Under the name of its field, a reference is read back as a key.
    if (!slot.picker || heading === slot.name) return plainColumn(slot, heading);
    return namedColumn(source, slot, heading, identifyingFields.includes(slot));
  });
}

/** For what the options work out. `entriesOf` gets the KEYs of some rows. */
export function computedColumn(
  { key }: AggregateNode["model"],
  heading: string,
  entriesOf: (keys: readonly string[]) => Promise<ExportCell[]>,
): TableColumn {
  return { heading, fields: key, entriesOf: (rows) => entriesOf(rows.map((row) => keyOf(key, row))) };
}

function tabularSlotsOf(node: AggregateNode): ValueTarget[] {
  return listValueTargets(node).filter((slot) => !slot.fields[0].secret && !holdsFile(slot));
}

function plainColumn(slot: ValueTarget, heading: string): TableColumn {
  const entriesOf: TableColumn["entriesOf"] = (rows) =>
    Promise.resolve(rows.map((row) => entryOf(slot, textAt(slot, row))));
  return { heading, fields: slot.fields, entriesOf };
}

/** A name alone could not find the row again if it has a namesake, so `withKey` adds the key. */
function namedColumn(source: ExportSource, slot: ValueTarget, heading: string, withKey: boolean): TableColumn {
  return {
    heading,
    fields: slot.fields,
    async entriesOf(rows) {
      const texts = rows.map((row) => textAt(slot, row));
      const names = await namesOf(source, slot.picker!, texts);
      return texts.map((text) => {
        const name = names.get(text);
        if (name === undefined) return { kind: "text", text: text && `#${text}` };
        return { kind: "text", text: withKey ? `${name} (#${text})` : name };
      });
    },
  };
}

/** What is no value of its column's type goes out as the text that it is. */
function entryOf({ fields }: ValueTarget, text: string): ExportCell {
  const { kind } = fields[0].type;
  if (fields.length > 1) return { kind: "text", text };
  if (kind === "integer" || kind === "decimal" || kind === "float") {
    return { kind: /^-?\d+([.,]\d+)?(e[+-]\d+)?$/.test(text) ? "number" : "text", text };
  }
  if (kind === "boolean") return { kind: text === "true" || text === "false" ? kind : "text", text };
  if (kind !== "date" && kind !== "time" && kind !== "datetime") return { kind: "text", text };
  return {
    kind: !/^\d[\dT:.+-]*$/.test(text) ? "text" : kind === "datetime" && !text.includes("T") ? "date" : kind,
    text,
  };
}
