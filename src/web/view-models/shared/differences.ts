import type { Difference } from "../../../merge/difference.js";
import type { ViewContext } from "./context.js";
import { type Column, cellOf, columnsOf, linkAnchor, rowName } from "./display.js";
import { type Labels, clip } from "./labels.js";
import { capitalized } from "../../i18n/translate.js";

const maxSentences = 12;

/** What others changed, one sentence each. */
export function differenceTexts(context: ViewContext, differences: readonly Difference[], labels: Labels): string[] {
  const significant = differences.filter((difference) => !isBookkeeping(difference));
  const texts = [
    ...new Set(
      (significant.length > 0 ? significant : differences).flatMap((each) => describeDifference(context, each, labels)),
    ),
  ];
  if (texts.length <= maxSentences) return texts;
  return [...texts.slice(0, maxSentences), context.t("difference.more", { count: texts.length - maxSentences })];
}

/** True for an `updatedAt` or version field, which changes with every save and so tells the user nothing. */
function isBookkeeping(difference: Difference): boolean {
  const { model } = difference.node;
  return (
    difference.kind === "field" &&
    model.fields.some(
      (field) => field.name === difference.name && (field.isUpdatedAt || field.onUpdate || field === model.version),
    )
  );
}

function describeDifference(context: ViewContext, difference: Difference, labels: Labels): string[] {
  const { t } = context;
  const { node } = difference;
  const row = capitalized(rowName(t, node, difference.row, labels));
  const inRow = (what: string): string => (node.parent ? t("difference.inRow", { row, what }) : what);
  if (difference.kind === "links") {
    const { link, added, removed } = difference;
    const sentence = (key: "difference.linked" | "difference.unlinked", keys: readonly string[]): string[] => {
      const names = clip(keys.map((each) => linkAnchor(context, link, each, labels).text).join(", "), 200);
      return keys.length > 0 ? [inRow(t(key, { link: link.label, names }))] : [];
    };
    return [...sentence("difference.linked", added), ...sentence("difference.unlinked", removed)];
  }
  if (difference.kind !== "field") return [t(`difference.${difference.kind}`, { row })];
  if (difference.name === node.position?.name) {
    return [t("difference.reordered", { collection: node.relation?.label ?? "" })];
  }
  const column = columnsOf(node).find(({ name }) => name === difference.name);
  if (!column) return [];
  if (difference.isCombined) return [inRow(t("difference.combined", { field: column.label }))];
  if (column.field.secret) return [inRow(t("difference.secret", { field: column.label }))];
  const [from, to] = [quoted(context, column, difference.from, labels), quoted(context, column, difference.to, labels)];
  return [inRow(t("difference.field", { field: column.label, from, to }))];
}

function quoted(context: ViewContext, column: Column, text: string, labels: Labels): string {
  if (text === "") return context.t("value.empty");
  return `“${clip(cellOf(context, column, text, labels).text, 60)}”`;
}
