import type { Condition } from "../../database/read/filter.js";
import type { AggregateNode, Tab } from "../../schema/model.js";
import type { Schema } from "../../schema/schema.js";
import { SetupError } from "../../util/setup-error.js";
import { HttpError } from "../http/http-error.js";
import { parseFilters } from "./list-filters.js";

/** The conditions of a tab. Undefined if they cannot be read, as when they name a field that this role does not see. */
export function parseTab(node: AggregateNode, { filters }: Tab, timeZone: string): readonly Condition[] | undefined {
  const query = new URLSearchParams(filters);
  try {
    const { conditions, problems, pairs } = parseFilters(node, query, timeZone);
    return problems.size === 0 && pairs.length > 0 && pairs.length === query.size ? conditions : undefined;
  } catch (error) {
    if (error instanceof HttpError) return undefined;
    throw error;
  }
}

/** Fails for a tab that nobody could open. */
export function checkTabs({ aggregates, timeZone }: Schema): void {
  for (const node of aggregates.values()) {
    const { name, tabs = [] } = node.model;
    const wrong = tabs.find((tab) => !parseTab(node, tab, timeZone));
    if (!wrong) continue;
    const part = wrong.filters
      .split("&")
      .find((filters) => !/\.not=/.test(filters) && !parseTab(node, { ...wrong, filters }, timeZone));
    throw new SetupError(
      `models.${name}.tabs.${wrong.name} has "${part ?? wrong.filters}", which is no filter of this list. Filter the list, and copy what follows the "?" in its address.`,
    );
  }
}
