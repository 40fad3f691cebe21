import { limits } from "../../../options/limits.js";
import { addDays } from "../../../util/time.js";
import type { Facet } from "../list/facets.js";
import { daysOf, findPeriod } from "../list/periods.js";
import type { QueryParams } from "../shared/paths.js";
import type { GroupKey } from "./summary.js";

type Days = readonly [first: string, last: string];

/** Bounds that sort before and after every day. */
const [noFirst, noLast] = ["", "~"];

/** Narrows a list's parameters to the rows of one group. Undefined where no filter can say that. */
export function filterByGroup(
  params: QueryParams,
  facet: Facet,
  key: GroupKey,
  siteZone: string,
): QueryParams | undefined {
  const { name } = facet;
  // All rows of a group have the same value, so the group's filter makes the field's other filters needless.
  const only = (filters: Record<string, string>): QueryParams => [
    ...params.filter(([each]) => !each.startsWith(`${name}.`)),
    ...Object.entries(filters).map(([operator, text]) => [`${name}.${operator}`, text] as const),
  ];
  if (key.kind === "others") return undefined;
  if (key.kind === "empty") return facet.canBeEmpty ? only({ empty: "yes" }) : undefined;
  if (key.kind === "value") {
    // A database can hold a value that its column's type refuses.
    const isRefused =
      facet.kind !== "picker" &&
      facet.field.typed.parse(key.text, facet.kind === "text" ? key.text : undefined).kind === "problem";
    if (isRefused || key.text.length > limits.search || key.text.includes("\0")) return undefined;
    return only(facet.kind === "range" ? { min: key.text, max: key.text } : { is: key.text });
  }

  const own: Days =
    key.kind === "span"
      ? [key.start, addDays(key.end, -1)]
      : key.kind === "before"
        ? [noFirst, addDays(key.day, -1)]
        : [key.day, noLast];
  const given = (operator: string): string | undefined => params.find(([each]) => each === `${name}.${operator}`)?.[1];
  const period = findPeriod(given("within") ?? "");
  const timeZone = ("field" in facet && facet.field.timeZone) || siteZone;
  const [from = noFirst, to = noLast] = period ? daysOf(period, timeZone) : [];
  const filtered = intersect([from, to], [given("min") ?? noFirst, given("max") ?? noLast]);
  const days = !given("not") ? intersect(own, filtered) : given("empty") === "yes" ? own : subtract(own, filtered);
  if (!days) return undefined;
  // SQLite sorts empty text before every date.
  const empty = days[0] === noFirst && facet.canBeEmpty ? "no" : "";
  return only({ min: days[0], max: days[1] === noLast ? "" : days[1], empty });
}

function intersect(one: Days, other: Days): Days {
  return [one[0] > other[0] ? one[0] : other[0], one[1] < other[1] ? one[1] : other[1]];
}

/** Undefined if days remain on both sides. */
function subtract([first, last]: Days, [from, to]: Days): Days | undefined {
  if (to < first || from > last) return [first, last];
  if (from <= first) return to === noLast ? undefined : [addDays(to, 1), last];
  return to >= last ? [first, addDays(from, -1)] : undefined;
}
