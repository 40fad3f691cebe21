import type { AggregateNode } from "../../schema/model.js";
import { addTo } from "../../util/add-to.js";
import { unmarked } from "../csv-marks.js";
import { assertFileWithin } from "../file-error.js";
import { type Cell, type FileRow, type FileTable, type Place, isBlank, textIn } from "../files/cell.js";
import { type JsonObject, isObject, itemsOf, tableOfObjects } from "../files/json.js";
import { loosely } from "../headings.js";
import type { Access } from "../names.js";
import { Directory } from "../reading/reference-resolver.js";
import { FieldReader } from "../reading/field-reader.js";
import { type LinkSlot, type RowsSlot, type ValueSlot, slotsOf } from "../column-targets.js";
import type { Choices } from "./settings.js";
import { type Mapped, mappingOf } from "./mapping.js";

interface Located {
  readonly index: number;
  readonly heading: string;
}

export interface ValueColumn extends Located {
  readonly slot: ValueSlot;
  /** The same in each reading of one file. */
  readonly id: string;
  readonly reader: FieldReader;
  readonly directory?: Directory;
}

export interface LinkColumn extends Located {
  readonly slot: LinkSlot;
  readonly directory: Directory;
  readonly namesIn: (cell: Cell) => string[] | undefined;
}

export interface RowsColumn extends Located {
  readonly slot: RowsSlot;
  readonly level: Level;
  /** By the row that owns them. */
  readonly owned: ReadonlyMap<FileRow, readonly FileRow[]>;
}

/** The rows that a file has for one level of an aggregate, and how its columns are read. */
export interface Level {
  readonly node: AggregateNode;
  readonly rows: readonly FileRow[];
  readonly mapping: readonly Mapped[];
  readonly values: readonly ValueColumn[];
  readonly links: readonly LinkColumn[];
  readonly children: readonly RowsColumn[];
}

export interface Setting extends Access {
  readonly choices: Choices;
  readonly isCsv: boolean;
  readonly locale?: string;
}

export function levelsOf(level: Level): Level[] {
  return [level, ...level.children.flatMap((column) => levelsOf(column.level))];
}

export function levelOf(setting: Setting, node: AggregateNode, { headings, rows }: FileTable): Level {
  const { choices, isCsv, locale } = setting;
  const mapping = mappingOf(headings, slotsOf(node), node.parent ? undefined : choices.columns);
  const [values, links, children]: [ValueColumn[], LinkColumn[], RowsColumn[]] = [[], [], []];
  for (const [index, { heading, slot }] of mapping.entries()) {
    if (slot?.kind === "value") {
      const id = node.parent ? `${node.path}.${heading}` : heading;
      const own = [...(choices.conventions ?? [])].filter(
        ([key]) => key !== "" && (key === id || (loosely(key) !== "" && loosely(key) === loosely(id))),
      );
      const chosen = [...own.flatMap(([, each]) => each), ...(choices.conventions?.get("") ?? [])];
      const reader = new FieldReader(slot.fields[0], () => rows.map(({ cells }) => cells[index]), {
        isCsv,
        locale,
        chosen,
        all: () => values.map((each) => each.reader),
      });
      const keyed = heading === slot.name || (heading !== slot.label && loosely(heading) === loosely(slot.name));
      values.push({
        index,
        heading,
        slot,
        id,
        reader,
        directory: slot.picker && new Directory(setting, slot.picker, keyed),
      });
    } else if (slot?.kind === "links" && slot.writable) {
      const keyed = rows.some(({ cells }) => itemsOf(cells[index]));
      links.push({
        index,
        heading,
        slot,
        directory: new Directory(setting, slot.picker, keyed),
        namesIn: (cell) => namesIn(cell, isCsv),
      });
    } else if (slot?.kind === "rows" && slot.writable) {
      children.push({ index, heading, slot, ...childrenOf(setting, slot, rows, index, heading) });
    }
  }
  const level = { node, rows, mapping, values, links, children };
  assertFileWithin(
    "importRows",
    levelsOf(level).reduce((sum, each) => sum + each.rows.length, 0),
  );
  return level;
}

/** Undefined unless the cell is what JSON has for the owned rows of this slot. */
export function objectsIn({ child }: RowsSlot, cell: Cell): readonly JsonObject[] | undefined {
  if (isBlank(cell)) return [];
  const items = child.relation.isList ? itemsOf(cell) : [cell];
  return items?.every(isObject) ? items : undefined;
}

function childrenOf(
  setting: Setting,
  slot: RowsSlot,
  parents: readonly FileRow[],
  index: number,
  heading: string,
): Pick<RowsColumn, "level" | "owned"> {
  const found = parents.flatMap((parent) =>
    (objectsIn(slot, parent.cells[index] ?? "") ?? []).map((object, at) => {
      const step = slot.child.relation.isList ? `${heading}[${at + 1}]` : heading;
      const place: Place = { row: parent.row, path: parent.path ? `${parent.path}.${step}` : step };
      return { parent, place, object };
    }),
  );
  const table = tableOfObjects(found.map(({ place, object }) => [place, object]));
  const owned = new Map<FileRow, FileRow[]>();
  for (const [at, row] of table.rows.entries()) addTo(owned, found[at]!.parent, row);
  return { level: levelOf(setting, slot.child, table), owned };
}

/** A cell lists its links one to a line, or with semicolons, or else with commas. */
function namesIn(cell: Cell, isCsv: boolean): string[] | undefined {
  const items = itemsOf(cell);
  if (isObject(cell) || items?.some((item) => isObject(item) || itemsOf(item))) return undefined;
  const text = isCsv ? unmarked(textIn(cell)) : textIn(cell);
  const names = items?.map(textIn) ?? text.split(/[\r\n;]/.test(text) ? /[\r\n;]/ : ",").map((name) => name.trim());
  return names.filter((name) => name.trim() !== "");
}
