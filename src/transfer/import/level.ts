import type { AggregateNode } from "../../schema/model.js";
import { addTo } from "../../util/add-to.js";
import { removeMarks } from "../csv-marks.js";
import { assertFileWithin } from "../file-error.js";
import { type Cell, type FileRow, type FileTable, type FilePosition, isBlank, textIn } from "../files/cell.js";
import { type JsonObject, isObject, itemsOf, tableOfObjects } from "../files/json.js";
import { normalizeHeading } from "../headings.js";
import type { ReadContext } from "../names.js";
import { ReferenceResolver } from "../reading/reference-resolver.js";
import { FieldReader } from "../reading/field-reader.js";
import {
  type LinkTarget,
  type RowsTarget,
  type ValueTarget,
  listColumnTargets,
  asImported,
} from "../column-targets.js";
import type { ImportSettings } from "./settings.js";
import { type ColumnMapping, mapColumns } from "./mapping.js";

interface Located {
  readonly index: number;
  readonly heading: string;
}

export interface ValueColumn extends Located {
  readonly destination: ValueTarget;
  /** Identifies the column, and stays the same each time the file is read. */
  readonly id: string;
  readonly reader: FieldReader;
  readonly resolver?: ReferenceResolver;
}

export interface LinkColumn extends Located {
  readonly destination: LinkTarget;
  readonly resolver: ReferenceResolver;
  readonly namesIn: (cell: Cell) => string[] | undefined;
}

export interface RowsColumn extends Located {
  readonly destination: RowsTarget;
  readonly level: Level;
  /** The owned rows, grouped by their parent row. */
  readonly owned: ReadonlyMap<FileRow, readonly FileRow[]>;
}

/** The rows that a file has for one level of an aggregate, and how its columns are read. */
export interface Level {
  readonly node: AggregateNode;
  readonly rows: readonly FileRow[];
  readonly mapping: readonly ColumnMapping[];
  readonly values: readonly ValueColumn[];
  readonly links: readonly LinkColumn[];
  readonly children: readonly RowsColumn[];
}

export interface LevelContext extends ReadContext {
  readonly choices: ImportSettings;
  readonly isCsv: boolean;
  readonly locale?: string;
}

export function listLevels(level: Level): Level[] {
  return [level, ...level.children.flatMap((column) => listLevels(column.level))];
}

export function buildLevel(context: LevelContext, node: AggregateNode, { headings, rows }: FileTable): Level {
  const { choices, isCsv, locale } = context;
  const mapping = mapColumns(headings, listColumnTargets(node), node.parent ? undefined : choices.columns);
  const [values, links, children]: [ValueColumn[], LinkColumn[], RowsColumn[]] = [[], [], []];
  for (const [index, { heading, destination }] of mapping.entries()) {
    if (destination?.kind === "value") {
      const id = node.parent ? `${node.path}.${heading}` : heading;
      const own = [...(choices.conventions ?? [])].filter(
        ([key]) =>
          key !== "" &&
          (key === id || (normalizeHeading(key) !== "" && normalizeHeading(key) === normalizeHeading(id))),
      );
      const chosen = [...own.flatMap(([, each]) => each), ...(choices.conventions?.get("") ?? [])];
      const reader = new FieldReader(asImported(destination), () => rows.map(({ cells }) => cells[index]), {
        isCsv,
        locale,
        chosen,
        all: () => values.map((each) => each.reader),
      });
      const keyed =
        heading === destination.name ||
        (heading !== destination.label && normalizeHeading(heading) === normalizeHeading(destination.name));
      values.push({
        index,
        heading,
        destination,
        id,
        reader,
        resolver: destination.picker && new ReferenceResolver(context, destination.picker, keyed),
      });
    } else if (destination?.kind === "links" && destination.writable) {
      const keyed = rows.some(({ cells }) => itemsOf(cells[index]));
      links.push({
        index,
        heading,
        destination,
        resolver: new ReferenceResolver(context, destination.picker, keyed),
        namesIn: (cell) => namesIn(cell, isCsv),
      });
    } else if (destination?.kind === "rows" && destination.writable) {
      children.push({ index, heading, destination, ...buildChildLevel(context, destination, rows, index, heading) });
    }
  }
  const level = { node, rows, mapping, values, links, children };
  assertFileWithin(
    "importRows",
    listLevels(level).reduce((sum, each) => sum + each.rows.length, 0),
  );
  return level;
}

/** The JSON objects that a cell holds for owned rows. Undefined if the cell has the wrong shape for the relation. */
export function objectsIn({ child }: RowsTarget, cell: Cell): readonly JsonObject[] | undefined {
  if (isBlank(cell)) return [];
  const items = child.relation.isList ? itemsOf(cell) : [cell];
  return items?.every(isObject) ? items : undefined;
}

function buildChildLevel(
  context: LevelContext,
  destination: RowsTarget,
  parents: readonly FileRow[],
  index: number,
  heading: string,
): Pick<RowsColumn, "level" | "owned"> {
  const found = parents.flatMap((parent) =>
    (objectsIn(destination, parent.cells[index] ?? "") ?? []).map((object, at) => {
      const step = destination.child.relation.isList ? `${heading}[${at + 1}]` : heading;
      const position: FilePosition = { row: parent.row, path: parent.path ? `${parent.path}.${step}` : step };
      return { parent, place: position, object };
    }),
  );
  const table = tableOfObjects(found.map(({ place: position, object }) => [position, object]));
  const owned = new Map<FileRow, FileRow[]>();
  for (const [at, row] of table.rows.entries()) addTo(owned, found[at]!.parent, row);
  return { level: buildLevel(context, destination.child, table), owned };
}

/** Splits a cell into link names: at line breaks and semicolons, or at commas if it has neither. */
function namesIn(cell: Cell, isCsv: boolean): string[] | undefined {
  const items = itemsOf(cell);
  if (isObject(cell) || items?.some((item) => isObject(item) || itemsOf(item))) return undefined;
  const text = isCsv ? removeMarks(textIn(cell)) : textIn(cell);
  const names = items?.map(textIn) ?? text.split(/[\r\n;]/.test(text) ? /[\r\n;]/ : ",").map((name) => name.trim());
  return names.filter((name) => name.trim() !== "");
}
