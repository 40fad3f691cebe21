import { addTo } from "../../util/add-to.js";
import { columnName } from "../excel.js";
import { FileError } from "../file-error.js";
import { type Match, normalizeHeading, createHeadingMatcher } from "../headings.js";
import type { ColumnTarget } from "../column-targets.js";
import type { ImportSettings } from "./settings.js";

export interface ColumnMapping {
  /** A column without one goes by its letter. */
  readonly heading: string;
  readonly slot?: ColumnTarget;
  /** An earlier column stands for the same slot, with as much right. */
  readonly doubles?: string;
}

/** What each column stands for. Of two that match one slot, the surer match gets it. */
export function mapColumns(
  headings: readonly string[],
  slots: readonly ColumnTarget[],
  chosen: ImportSettings["columns"] = new Map(),
): ColumnMapping[] {
  const match = createHeadingMatcher(slots);
  const names = headings.map((heading, index) => heading || columnName(index));
  const matches: (Match | undefined)[] = headings.map(match);
  for (const [column, name] of chosen) {
    const exact = typeof column === "number" ? column - 1 : names.indexOf(column);
    const index =
      exact >= 0 ? exact : names.findIndex((each) => normalizeHeading(each) === normalizeHeading(String(column)));
    if (names[index] === undefined) {
      throw new FileError("noSuchColumn", { column: String(column), columns: names.join(", ") });
    }
    const slot = slots.find((each) => each.name === name) ?? match(name)?.slot;
    if (!slot && name !== "") {
      throw new FileError("noSuchField", { name, names: slots.map((each) => each.name).join(", ") });
    }
    matches[index] = slot && { slot, rank: -1 };
  }
  const rivals = new Map<ColumnTarget, number[]>();
  for (const [index, each] of matches.entries()) if (each) addTo(rivals, each.slot, index);
  return names.map((heading, index) => {
    const own = matches[index];
    if (!own) return { heading };
    const [best = index] = rivals.get(own.slot)!.toSorted((a, b) => matches[a]!.rank - matches[b]!.rank);
    if (best === index) return { heading, slot: own.slot };
    return matches[best]!.rank === own.rank ? { heading, doubles: names[best] } : { heading };
  });
}
