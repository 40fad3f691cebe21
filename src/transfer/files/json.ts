import { visit } from "jsonc-parser";
import { FileError, assertFileWithin } from "../file-error.js";
import type { Cell, FileRow, FileTable, FilePosition } from "./cell.js";
import type { HeadingPredicate } from "./grid.js";

export type JsonObject = Extract<Cell, { kind: "object" }>;

export function isObject(cell: Cell | undefined): cell is JsonObject {
  return typeof cell === "object" && cell.kind === "object";
}

export function itemsOf(cell: Cell | undefined): readonly Cell[] | undefined {
  return typeof cell === "object" && cell.kind === "list" ? cell.items : undefined;
}

/** Reads a list of records, a single record, or an object that wraps one list of records. */
export function readJson(text: string, isKnownHeading: HeadingPredicate): FileTable {
  const top = parseJson(text);
  const lists =
    isObject(top) && ![...top.members.keys()].some(isKnownHeading) ? [...top.members.values()].filter(itemsOf) : [];
  const records = itemsOf(lists.length === 1 ? lists[0] : top) ?? [top];
  if (!records.every(isObject)) throw new FileError("notRecords");
  return tableOfObjects(records.map((record, index) => [{ row: index + 1 }, record]));
}

/** Builds a table with a column for each property name that any of the objects has. */
export function tableOfObjects(objects: readonly (readonly [FilePosition, JsonObject])[]): FileTable {
  assertFileWithin("importRows", objects.length);
  const names = new Set<string>();
  for (const [, { members }] of objects) for (const name of members.keys()) names.add(name);
  assertFileWithin("importColumns", names.size);
  const headings = [...names];
  return {
    headings,
    rows: objects.map(([position, { members }]): FileRow => ({
      ...position,
      cells: headings.map((name) => members.get(name)),
    })),
  };
}

/** Parses JSON into cells. `JSON.parse` would round long numbers, and silently drop duplicate property names. */
function parseJson(text: string): Cell {
  interface OpenContainer {
    readonly start: number;
    readonly items: Cell[];
    readonly names: string[];
  }
  const open: OpenContainer[] = [{ start: 0, items: [], names: [] }];
  let count = 0;
  const add = (cell: Cell): void => {
    assertFileWithin("importCells", ++count);
    open.at(-1)!.items.push(cell);
  };
  const begin = (start: number): void => {
    if (open.push({ start, items: [], names: [] }) > 200) throw new FileError("tooDeep", { count: 100 });
  };
  visit(
    text,
    {
      onObjectBegin: begin,
      onArrayBegin: begin,
      onObjectProperty: (name) => void open.at(-1)!.names.push(name),
      onObjectEnd(offset, _length, line) {
        const { start, items, names } = open.pop()!;
        const members = new Map(names.map((name, index) => [name, items[index]!]));
        if (members.size < names.length) throw new FileError("repeatedName", { line: line + 1 });
        add({ kind: "object", text: text.slice(start, offset + 1), members });
      },
      onArrayEnd(offset) {
        const { start, items } = open.pop()!;
        add({ kind: "list", text: text.slice(start, offset + 1), items });
      },
      onLiteralValue(value: unknown, offset, length) {
        if (typeof value === "string") add({ kind: "string", text: value });
        else if (value === null) add({ kind: "null", text: "" });
        else add({ kind: typeof value === "number" ? "number" : "boolean", text: text.slice(offset, offset + length) });
      },
      onError(_error, _offset, _length, line, column) {
        throw new FileError("notJson", { line: line + 1, column: column + 1 });
      },
    },
    { allowTrailingComma: true },
  );
  return open[0]!.items[0] ?? "";
}
