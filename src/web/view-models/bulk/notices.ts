// The messages about how a bulk change ended.
import type { Bulk } from "../../../bulk/bulk.js";
import type { Entity } from "../../../merge/entity.js";
import type { Done, Stopped } from "../../../save/outcome.js";
import type { BulkAction } from "../../../schema/bulk-actions.js";
import type { AggregateNode } from "../../../schema/model.js";
import { type Translate, capitalized, problemText } from "../../i18n/translate.js";
import type { Notice, ViewContext } from "../shared/context.js";
import { recordName, titleOfValues } from "../shared/labels.js";
import { describeManySaved } from "../shared/saved.js";

export const maxListedIssues = 20;

export function describeDone(
  context: ViewContext,
  { model }: AggregateNode,
  bulkAction: BulkAction,
  outcome: Done,
): Notice[] {
  const { t } = context;
  const action = bulkAction.kind === "action" ? bulkAction.action : undefined;
  const ran =
    outcome.kind === "saved" ? outcome.ranAction : outcome.kind === "unchanged" && action?.afterCommit && action.label;
  if (ran) return [{ tone: "success", text: t("bulk.ran", { action: ran }) }];
  return [describeManySaved(context, model, outcome, bulkAction.kind === "delete" ? "bulk.deleted" : "bulk.changed")];
}

export function describeStopped(t: Translate, node: AggregateNode, command: Bulk, outcome: Stopped): Notice[] {
  // The page itself explains a block.
  if (outcome.kind === "blocked") return [];
  if (outcome.kind === "unconfirmed") return [{ tone: "warning", text: t("bulk.recount") }];
  if (outcome.kind !== "invalid") return [describeFailure(t, outcome)];

  const reasons = outcome.issues.slice(0, maxListedIssues).map(({ draft, subject, problem }) => {
    const place = command.places.get(draft);
    const record = place && capitalized(describeRecord(t, node, place.record));
    const field = place?.node.inputs.find(({ name }) => name === subject)?.label;
    const row = [record, place?.node.relation?.label, field].filter(Boolean).join(" › ");
    const what = problemText(t, problem);
    return row ? t("difference.inRow", { row, what }) : what;
  });
  const more = outcome.issues.length - reasons.length;
  return [describeRefusal(t, more > 0 ? [...reasons, t("difference.more", { count: more })] : reasons)];
}

export function describeFailure(t: Translate, { kind }: Stopped): Notice {
  return { tone: "warning", text: t(kind === "uncertain" ? "bulk.uncertain" : "delete.unavailable") };
}

export function describeRefusal(t: Translate, reasons: readonly string[]): Notice {
  return { tone: "danger", text: t("bulk.refused"), items: reasons.map((text) => ({ text })) };
}

export function describeRecord(
  t: Translate,
  { model }: AggregateNode,
  { key, values }: Pick<Entity, "key" | "values">,
): string {
  return recordName(t, model, titleOfValues(model, values), key);
}
