import { addTo } from "../../util/add-to.js";
import { columnName } from "../excel.js";
import { FileError } from "../file-error.js";
import { type Match, normalizeHeading, createHeadingMatcher } from "../headings.js";
import type { ColumnTarget, PartTarget } from "../column-targets.js";
import type { FileTable } from "../files/cell.js";
import { matchParts } from "./match-parts.js";
import type { ImportSettings } from "./settings.js";

export type Destination = ColumnTarget | PartTarget;

export interface ColumnMapping {
  /** The column's heading, or its letter if it has none. A repeated heading has both, as in `Phone (C)`. */
  readonly heading: string;
  readonly destination?: Destination;
  /** The heading of an earlier column that matches the same target equally well. */
  readonly doubles?: string;
}

/** Maps each column to a target. If two columns match one target, the more certain match gets it. */
export function mapColumns(
  table: FileTable,
  targets: readonly ColumnTarget[],
  parts: readonly PartTarget[] = [],
  chosen: ImportSettings["columns"] = new Map(),
): ColumnMapping[] {
  const { headings } = table;
  const names = headings.map((heading, index) =>
    headings.indexOf(heading) < index && heading ? `${heading} (${columnName(index)})` : heading || columnName(index),
  );
  const [match, matchPart] = [createHeadingMatcher(targets), createHeadingMatcher(parts)];
  const matches: (Match<Destination> | undefined)[] = headings.map(match);
  const decided = new Set<number>();
  for (const [column, name] of chosen) {
    const index = findColumn(names, column);
    const destination =
      [...targets, ...parts].find((each) => each.name === name) ?? (match(name) ?? matchPart(name))?.destination;
    if (!destination && name !== "") {
      throw new FileError("noSuchField", { name, names: [...targets, ...parts].map((each) => each.name).join(", ") });
    }
    matches[index] = destination && { destination, rank: -1 };
    decided.add(index);
  }
  return pickBest(names, parts.length > 0 ? matchParts(table, matches, decided, parts) : matches);
}

function findColumn(names: readonly string[], column: string | number): number {
  const ways = [
    (name: string, index: number): boolean => (typeof column === "number" ? index === column - 1 : name === column),
    (name: string): boolean => normalizeHeading(name) === normalizeHeading(String(column)),
    (_name: string, index: number): boolean => columnName(index) === column,
  ];
  const index = ways.map((way) => names.findIndex(way)).find((each) => each >= 0);
  if (index === undefined) throw new FileError("noSuchColumn", { column: String(column), columns: names.join(", ") });
  return index;
}

function pickBest(names: readonly string[], matches: readonly (Match<Destination> | undefined)[]): ColumnMapping[] {
  const columnsByTarget = new Map<Destination, number[]>();
  for (const [index, each] of matches.entries()) if (each) addTo(columnsByTarget, each.destination, index);
  return names.map((heading, index) => {
    const own = matches[index];
    if (!own) return { heading };
    const [best = index] = columnsByTarget
      .get(own.destination)!
      .toSorted((a, b) => matches[a]!.rank - matches[b]!.rank);
    if (best === index) return { heading, destination: own.destination };
    return matches[best]!.rank === own.rank ? { heading, doubles: names[best] } : { heading };
  });
}
