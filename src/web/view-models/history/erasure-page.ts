import type { Values } from "../../../column-types/value.js";
import type { ErasurePlan } from "../../../history/erasure-plan.js";
import type { Page, ViewContext } from "../shared/context.js";
import type { QueryParams } from "../shared/paths.js";
import { recordName, titleOfValues } from "../shared/labels.js";

export interface ErasurePage extends Page {
  readonly paragraphs: readonly string[];
  /** Absent when there is nothing to erase. */
  readonly action?: string;
  readonly hidden: QueryParams;
  readonly cancel: string;
}

export function erasurePage(
  { t, paths }: ViewContext,
  { model, key, entries, shared, hasLeftKey, leavesOlder }: ErasurePlan,
  holder?: Values,
): ErasurePage {
  const record = hasLeftKey ? undefined : holder;
  const count = new Set(entries.map(({ id }) => id)).size;
  const paragraphs = [
    t("erase.help", { count }),
    ...(shared > 0 ? [t("erase.shared", { count: shared })] : []),
    t(record ? "erase.recordStays" : holder ? "erase.earlierRecord" : "erase.recordGone"),
    ...(leavesOlder ? [t("erase.leavesOlder")] : []),
    t("erase.trace"),
  ];
  return {
    title: t("erase.title", { record: recordName(t, model, record ? titleOfValues(model, record) : "", key) }),
    section: model.name,
    crumbs: [{ text: model.pluralLabel, href: paths.list(model) }],
    paragraphs: count > 0 ? paragraphs : [t("erase.nothing")],
    hidden: [["newest", entries[0]?.id ?? ""]],
    action: count > 0 ? paths.erasure(model, key) : undefined,
    cancel: paths.timeline(model, key),
  };
}
