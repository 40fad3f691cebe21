// What a list can be grouped by, and what can be summed.
import { isSummable } from "../../../schema/amounts.js";
import type { AggregateNode, Field } from "../../../schema/model.js";
import { columnsOf } from "../shared/display.js";
import { isProse } from "../shared/shapes.js";
import { type Facet, listFacets } from "./facets.js";

/** Only a field with a filter can be grouped by, so that each group can lead to its rows. */
export function listGroupings(node: AggregateNode): Facet[] {
  const { key } = node.model;
  return listFacets(node).filter((facet) => {
    if (facet.kind === "picker") return !facet.link;
    const { field } = facet;
    const isKey = key.length === 1 && key[0] === field && facet.kind !== "days";
    return facet.kind !== "presence" && field.type.isSortable && !isProse(field) && !field.upload && !isKey;
  });
}

export function listSummable(node: AggregateNode): Field[] {
  const { key, position, version } = node.model;
  return columnsOf(node).flatMap(({ field, reference }) =>
    !reference && isSummable(field) && ![...key, position, version].includes(field) ? [field] : [],
  );
}

/** The date that most likely says when a record came about. */
export function guessDate(node: AggregateNode): Facet | undefined {
  const { softDelete } = node.model;
  const isPassedOver = (field: Field): boolean =>
    field.isUpdatedAt || !!field.onUpdate || field === softDelete || /birth|updat|modif|expir|last/i.test(field.name);
  return listGroupings(node).find((facet) => facet.kind === "days" && !isPassedOver(facet.field));
}

/** The column or reference that most likely sorts the records into a few kinds. */
export function guessCategory(node: AggregateNode): Facet | undefined {
  const all = listGroupings(node).filter(({ kind }) => kind === "choice" || kind === "picker" || kind === "text");
  const references = all.filter((facet) => facet.kind === "picker" && facet.picker.target !== node.model);
  return (
    all.find(({ name }) => /(status|category|kind|genre|country)(_?id)?$/i.test(name)) ??
    all.find((facet) => facet.kind === "choice" && facet.field.type.notation !== "boolean") ??
    references.find(({ canBeEmpty }) => !canBeEmpty) ??
    references[0]
  );
}

export function guessGrouping(node: AggregateNode): Facet | undefined {
  return guessDate(node) ?? guessCategory(node);
}
