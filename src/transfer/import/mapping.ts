import { addTo } from "../../util/add-to.js";
import { columnName } from "../excel.js";
import { FileError } from "../file-error.js";
import { type Match, normalizeHeading, createHeadingMatcher } from "../headings.js";
import type { ColumnTarget } from "../column-targets.js";
import type { ImportSettings } from "./settings.js";

export interface ColumnMapping {
  /** The column's heading, or its letter if it has none. */
  readonly heading: string;
  readonly destination?: ColumnTarget;
  /** The heading of an earlier column that matches the same target equally well. */
  readonly doubles?: string;
}

/** Maps each column to a target. If two columns match one target, the more certain match gets it. */
export function mapColumns(
  headings: readonly string[],
  targets: readonly ColumnTarget[],
  chosen: ImportSettings["columns"] = new Map(),
): ColumnMapping[] {
  const match = createHeadingMatcher(targets);
  const names = headings.map((heading, index) => heading || columnName(index));
  const matches: (Match | undefined)[] = headings.map(match);
  for (const [column, name] of chosen) {
    const exact = typeof column === "number" ? column - 1 : names.indexOf(column);
    const index =
      exact >= 0 ? exact : names.findIndex((each) => normalizeHeading(each) === normalizeHeading(String(column)));
    if (names[index] === undefined) {
      throw new FileError("noSuchColumn", { column: String(column), columns: names.join(", ") });
    }
    const destination = targets.find((each) => each.name === name) ?? match(name)?.destination;
    if (!destination && name !== "") {
      throw new FileError("noSuchField", { name, names: targets.map((each) => each.name).join(", ") });
    }
    matches[index] = destination && { destination, rank: -1 };
  }
  const columnsByTarget = new Map<ColumnTarget, number[]>();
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
