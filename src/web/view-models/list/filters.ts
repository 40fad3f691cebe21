import type { AggregateNode } from "../../../schema/model.js";
import { limits } from "../../../options/limits.js";
import type { Anchor, ViewContext } from "../shared/context.js";
import { displayText } from "../shared/display.js";
import { type Option, optionsOf } from "../form/controls.js";
import { listChoices } from "../form/field-controls.js";
import { type Labels, clip } from "../shared/labels.js";
import { problemText } from "../../i18n/translate.js";
import { type Facet, type Operator, listFacets } from "./facets.js";
import type { ListQuery } from "./list-query.js";

export interface FilterView {
  readonly kind: Facet["kind"];
  readonly name: string;
  readonly label: string;
  readonly error: string;
  readonly longest: number;
  readonly texts: Readonly<Record<Exclude<Operator, "empty">, string>>;
  readonly options: readonly Option[];
  /** The URL that a picker's search box queries. */
  readonly url?: string;
  readonly presence?: readonly Option[];
}

export function filterViews(
  { t, paths }: ViewContext,
  node: AggregateNode,
  { params, problems }: ListQuery,
  labels: Labels,
): FilterView[] {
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
    const offered = facet.kind === "choice" ? (listChoices(t, facet.field) ?? []) : [];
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
    };
  });
}

/** Describes each active filter, with a link to the list without that filter. */
export function filterChips(
  { t, paths }: ViewContext,
  node: AggregateNode,
  { params }: ListQuery,
  labels: Labels,
): Anchor[] {
  return [...new Set(params.map(([key]) => key))].flatMap((key) => {
    const [name, operator] = key.split(".") as [string, Operator | undefined];
    const facet = operator && listFacets(node).find((each) => each.name === name);
    if (!facet) return [];
    const shown = (text: string): string => {
      if (operator === "has") return text;
      return facet.kind === "picker"
        ? (labels.get(facet.picker.relation)?.get(text)?.label ?? text)
        : facet.kind === "range"
          ? text
          : displayText(t, facet.field, text);
    };
    const texts = params.filter(([each]) => each === key).map(([, text]) => text);
    const what = operator === "empty" ? (texts[0] === "yes" ? "isEmpty" : "isFilled") : operator;
    const text = t(`filter.${what}`, { field: facet.label, value: clip(texts.map(shown).join(", "), 60) });
    return [
      {
        text,
        href: paths.list(
          node.model,
          params.filter(([each]) => each !== key),
        ),
      },
    ];
  });
}
