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

export function guessGrouping(node: AggregateNode): Facet | undefined {
  return guessDate(node) ?? listGroupings(node).find(({ kind }) => kind === "choice" || kind === "picker");
}
