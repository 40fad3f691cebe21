import type { AggregateNode } from "../../schema/model.js";
import { addTo } from "../../util/add-to.js";
import { removeMarks } from "../csv-marks.js";
import { assertFileWithin } from "../file-error.js";
import { type Cell, type FilePosition, type FileRow, isBlank, textIn } from "../files/cell.js";
import { type JsonObject, isObject, itemsOf, tableOfObjects } from "../files/json.js";
import { normalizeHeading } from "../headings.js";
import { ReferenceResolver } from "../reading/reference-resolver.js";
import { FieldReader } from "../reading/field-reader.js";
import {
  type LinkTarget,
  type RowsTarget,
  type ValueTarget,
  listColumnTargets,
  asImported,
} from "../column-targets.js";
import { checkTable } from "./check-table.js";
import type { LevelContext } from "./findings.js";
import { type RowGroup, RowGrouper } from "./group-rows.js";
import { findChoices } from "./settings.js";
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

/** In a sheet, owned rows have no cell of their own, and `index` is -1. */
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

export function listLevels(level: Level): Level[] {
  return [level, ...level.children.flatMap((column) => listLevels(column.level))];
}

/** `groups` has the rows of a sheet that are about each of `rows`, where owned rows have columns of their own. */
export function buildLevel(
  context: LevelContext,
  node: AggregateNode,
  rows: readonly FileRow[],
  mapping: readonly ColumnMapping[],
  groups: readonly RowGroup[] = [],
): Level {
  const { choices, format, locale } = context;
  const isCsv = format === "csv";
  const [values, links]: [ValueColumn[], LinkColumn[]] = [[], []];
  const children = buildPartLevels(context, mapping, groups);
  for (const [index, { heading, destination }] of mapping.entries()) {
    if (destination?.kind === "value") {
      const id = node.parent && format === "json" ? `${node.path}.${heading}` : heading;
      const reader = new FieldReader(asImported(destination), () => rows.map(({ cells }) => cells[index]), {
        isCsv,
        locale,
        chosen: findChoices(choices.conventions, id),
        all: () => values.map((each) => each.reader),
      });
      const own = node.parent && format !== "json" ? heading.split(/[.›]/).at(-1)!.trim() : heading;
      const keyed =
        own === destination.name ||
        (own !== destination.label && normalizeHeading(own) === normalizeHeading(destination.name));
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
  // A sheet's rows have been counted already.
  if (format === "json") {
    assertFileWithin(
      "importRows",
      listLevels(level).reduce((sum, each) => sum + each.rows.length, 0),
    );
  }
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
      return { parent, position, object };
    }),
  );
  const table = tableOfObjects(found.map(({ position, object }) => [position, object]));
  const mapping = mapColumns(table, listColumnTargets(destination.child));
  const rows = checkTable(context, table, mapping, `${destination.child.path}.`);
  const owned = new Map<FileRow, FileRow[]>();
  for (const [at, row] of rows.entries()) addTo(owned, found[at]!.parent, row);
  return { level: buildLevel(context, destination.child, rows, mapping), owned };
}

/** Builds a level for each collection whose fields have columns in a sheet. */
function buildPartLevels(
  context: LevelContext,
  mapping: readonly ColumnMapping[],
  groups: readonly RowGroup[],
): RowsColumn[] {
  const owners = new Set(
    mapping.flatMap(({ destination }) => (destination?.kind === "part" ? destination.owners[0]! : [])),
  );
  return [...owners].map((owner) => {
    const own = mapping.map(({ heading, destination }): ColumnMapping => {
      if (destination?.kind !== "part" || destination.owners[0] !== owner) return { heading };
      const below = destination.owners.slice(1);
      return { heading, destination: below.length > 0 ? { ...destination, owners: below } : destination.target };
    });
    const isGrouped = hasParts(own) || !owner.child.relation.isList;
    const grouper = new RowGrouper(owner.child, own, context.findings);
    const found = groups.map(({ rows }) => {
      const filled = rows.filter(
        ({ cells, problem }) => !problem && own.some(({ destination }, at) => destination && !isBlank(cells[at])),
      );
      return isGrouped
        ? grouper.group(filled)
        : filled
            .filter(({ isTotal }) => !isTotal)
            .map((row): RowGroup => ({ record: { ...row, cells: [...row.cells] }, rows: [row] }));
    });
    const owned = new Map(groups.map(({ record }, at) => [record, found[at]!.map((each) => each.record)]));
    const level = buildLevel(context, owner.child, [...owned.values()].flat(), own, found.flat());
    return { index: -1, heading: owner.label, destination: owner, level, owned };
  });
}

export function hasParts(mapping: readonly ColumnMapping[]): boolean {
  return mapping.some(({ destination }) => destination?.kind === "part");
}

/** Splits a cell into link names: at line breaks and semicolons, or at commas if it has neither. */
function namesIn(cell: Cell, isCsv: boolean): string[] | undefined {
  const items = itemsOf(cell);
  if (isObject(cell) || items?.some((item) => isObject(item) || itemsOf(item))) return undefined;
  const text = isCsv ? removeMarks(textIn(cell)) : textIn(cell);
  const names = items?.map(textIn) ?? text.split(/[\r\n;]/.test(text) ? /[\r\n;]/ : ",").map((name) => name.trim());
  return names.filter((name) => name.trim() !== "");
}
