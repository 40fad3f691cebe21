import type { AggregateNode } from "../../../schema/model.js";
import { limits } from "../../../options/limits.js";
import type { Anchor, ViewContext } from "../shared/context.js";
import { displayText } from "../shared/display.js";
import { type Option, optionsOf } from "../form/controls.js";
import { listChoices } from "../form/field-controls.js";
import { type Labels, clip } from "../shared/labels.js";
import { type Translate, problemText } from "../../i18n/translate.js";
import type { QueryParams } from "../shared/paths.js";
import { type Facet, type Operator, listFacets } from "./facets.js";
import type { ListQuery } from "./list-query.js";
import { findPeriod, periodNames } from "./periods.js";
import { groupBy } from "../../../util/group-by.js";

export interface FilterView {
  readonly kind: Facet["kind"];
  readonly name: string;
  readonly label: string;
  readonly error: string;
  readonly longest: number;
  readonly texts: Readonly<Record<Exclude<Operator, "empty" | "within">, string>>;
  readonly options: readonly Option[];
  /** The URL that a picker's search box queries. */
  readonly url?: string;
  readonly presence?: readonly Option[];
  readonly periods?: readonly Option[];
  readonly isNegated: boolean;
}

export function filterViews(
  { t, paths }: ViewContext,
  node: AggregateNode,
  { params, problems }: ListQuery,
  labels: Labels,
): FilterView[] {
  const periods = periodNames.map((value) => ({ value, label: t(`period.${value}`) }));
  return listFacets(node).map((facet) => {
    const { kind, name, label } = facet;
    const all = (operator: Operator): string[] =>
      params.filter(([key]) => key === `${name}.${operator}`).map(([, text]) => text);
    const [is = "", min = "", max = "", has = "", empty = ""] = (["is", "min", "max", "has", "empty"] as const).map(
      (each) => all(each)[0],
    );
    const problem = problems.get(name);
    const presences = [
      { value: "yes", label: t("filter.empty") },
      { value: "no", label: t("filter.filled") },
    ];
    const picked = facet.kind === "picker" ? labels.get(facet.picker.relation)?.get(is) : undefined;
    const offered =
      facet.kind === "choice"
        ? (listChoices(t, facet.field) ?? [])
        : all("is").map((value) => ({ value, label: clip(value, 60) }));
    return {
      kind,
      name,
      label,
      error: problem ? problemText(t, problem) : "",
      longest: limits.search,
      texts: { is, min, max, has },
      options:
        facet.kind === "picker"
          ? optionsOf(picked ? [picked] : [], is, t("filter.any"))
          : offered.map((each) => ({ ...each, selected: all("is").includes(each.value) })),
      url: facet.kind === "picker" ? paths.choices(node.model, facet.picker.relation.name) : undefined,
      presence: facet.canBeEmpty ? optionsOf(presences, empty, t("filter.any")) : undefined,
      periods: kind === "days" ? optionsOf(periods, all("within")[0] ?? "", t("filter.anyPeriod")) : undefined,
      isNegated: params.some(([key]) => key === `${name}.not`),
    };
  });
}

/** Describes each active filter, with a link to the page without it. A negated field has one for all its filters. */
export function filterChips(
  t: Translate,
  node: AggregateNode,
  { params }: ListQuery,
  labels: Labels,
  hrefOf: (params: QueryParams) => string,
): Anchor[] {
  const keys = [...new Set(params.map(([key]) => key))];
  const negationOf = (key: string): string | undefined => keys.find((each) => each === `${key.split(".")[0]}.not`);
  return [...groupBy(keys, (key) => negationOf(key) ?? key)].flatMap(([head, group]) => {
    const facet = listFacets(node).find(({ name }) => head.startsWith(`${name}.`));
    if (!facet) return [];
    const filter = group
      .filter((key) => key !== negationOf(key))
      .map((key) => {
        const texts = params.filter(([each]) => each === key).map(([, text]) => text);
        return describeFilter(t, facet, key.split(".")[1] as Operator, texts, labels);
      })
      .join(", ");
    const others = params.filter(([key]) => !group.includes(key));
    return [{ text: negationOf(head) ? t("filter.negated", { filter }) : filter, href: hrefOf(others) }];
  });
}

function describeFilter(
  t: Translate,
  facet: Facet,
  operator: Operator,
  texts: readonly string[],
  labels: Labels,
): string {
  const shown = (text: string): string => {
    const period = operator === "within" && findPeriod(text);
    if (period) return t(`period.${period}`);
    if (operator === "has" || operator === "within" || facet.kind === "range") return text;
    return facet.kind === "picker"
      ? (labels.get(facet.picker.relation)?.get(text)?.label ?? text)
      : displayText(t, facet.field, text);
  };
  const what =
    operator === "empty" ? (texts[0] === "yes" ? "isEmpty" : "isFilled") : operator === "within" ? "is" : operator;
  return t(`filter.${what}`, { field: facet.label, value: clip(texts.map(shown).join(", "), 60) });
}
