import type { AggregateNode, Field, Link } from "../../../schema/model.js";
import { type Picker, pickersOf } from "../../../schema/pickers.js";
import { columnsOf } from "../shared/display.js";

/** Something that a list can be filtered by. Its parameters are its name, a dot, and one of `Operator` or `not`. */
export type Facet = { readonly name: string; readonly label: string; readonly canBeEmpty: boolean } & (
  | { readonly kind: "choice" | "range" | "days" | "text" | "exact" | "presence"; readonly field: Field }
  | { readonly kind: "picker"; readonly picker: Picker; readonly link?: Link }
);

export type Operator = "is" | "min" | "max" | "has" | "within" | "empty";

export function operatorsOf({ kind, canBeEmpty }: Facet): Operator[] {
  const own = {
    choice: ["is"],
    exact: ["is"],
    range: ["min", "max"],
    days: ["min", "max", "within"],
    text: ["has", "is"],
    picker: ["is", "has"],
    presence: [],
  } as const;
  return [...own[kind], ...(canBeEmpty ? (["empty"] as const) : [])];
}

const facetCache = new WeakMap<AggregateNode, Facet[]>();
const kindOrder: readonly Facet["kind"][] = ["choice", "picker", "days", "range", "text", "exact", "presence"];

/** Lists the filters that a model offers, with the most commonly used kinds first. */
export function listFacets(node: AggregateNode): Facet[] {
  if (facetCache.has(node)) return facetCache.get(node)!;
  const pickers = new Map(pickersOf(node).map((picker) => [picker.name, picker]));
  const columns = columnsOf(node)
    .filter(({ field }) => !field.secret && field.filterName !== undefined)
    .flatMap(({ name, label, field, reference }): Facet[] => {
      if (reference) {
        return [{ kind: "picker", name, label, picker: pickers.get(name)!, canBeEmpty: reference.optional }];
      }
      const [kind, canBeEmpty] = [facetKind(field), field.optional || !!field.type.item];
      return kind === "presence" && !canBeEmpty ? [] : [{ kind, name, label, field, canBeEmpty }];
    });
  const links = node.links.map((link): Facet => ({
    kind: "picker",
    name: link.name,
    label: link.label,
    picker: pickers.get(link.name)!,
    link,
    canBeEmpty: true,
  }));
  facetCache.set(
    node,
    [...columns, ...links].sort((a, b) => kindOrder.indexOf(a.kind) - kindOrder.indexOf(b.kind)),
  );
  return facetCache.get(node)!;
}

/** The range filter of a number that is shown as something else, so that links which filter by the number keep working. */
export function findNumberFacet(facet: Facet): Facet | undefined {
  const field =
    facet.kind !== "picker"
      ? facet.field
      : facet.picker.relation.isGuessed && !facet.link
        ? facet.picker.relation.fields[0]
        : undefined;
  if (field?.type.notation !== "number" || (facet.kind !== "picker" && !field.plain)) return undefined;
  return { ...facet, kind: "range", field };
}

function facetKind({ type, choices }: Field): Exclude<Facet["kind"], "picker"> {
  return choices && !type.item ? "choice" : type.filter;
}
