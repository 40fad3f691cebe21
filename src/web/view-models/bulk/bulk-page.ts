import { own } from "../../forms/control-names.js";
import type { Draft } from "../../../merge/draft.js";
import type { SeenRow } from "../../../history/visible-entries.js";
import type { Done, Reach } from "../../../save/outcome.js";
import type { Deed } from "../../../schema/bulk-actions.js";
import type { AggregateNode } from "../../../schema/model.js";
import type { Context, Notice, Page } from "../shared/context.js";
import type { PickerData } from "../form/form-data.js";
import { type RowView, RowViews } from "../form/rows.js";
import type { Outlook } from "../history/undo-availability.js";
import { type HistoryContext, type RowChangeView, rowChangeView } from "../shared/row-changes.js";
import { type ImpactGroup, impactGroups } from "../shared/impacts.js";
import type { Pairs } from "../shared/paths.js";
import { undoOffer } from "../shared/saved.js";
import type { Fault } from "../../../save/validation/issue.js";

export const previewedRows = 60;

export interface BulkState {
  readonly node: AggregateNode;
  readonly deed: Deed;
  /** Names the records: one by its title, or several by their count. */
  readonly subject: string;
  readonly back: string;
  readonly hidden: Pairs;
  readonly form: {
    readonly node: AggregateNode;
    readonly draft: Draft;
    readonly faults: readonly Fault[];
    readonly pickers: PickerData;
  };
  /** Absent until the form is filled in. */
  readonly preview?: {
    /** The first of them. */
    readonly rows: readonly SeenRow[];
    readonly rowCount: number;
    readonly changed: number;
    readonly untouched: number;
    readonly reach: Reach;
    readonly undo?: Outlook;
  };
  readonly notices: readonly Notice[];
}

export interface BulkPage extends Page {
  readonly help: string;
  readonly action: string;
  readonly cancel: string;
  readonly multipart: boolean;
  readonly hidden: Pairs;
  readonly fields?: RowView;
  readonly summary: string;
  readonly rows: readonly RowChangeView[];
  readonly more: string;
  readonly groups: readonly ImpactGroup[];
  readonly undo?: Outlook;
  /** Absent when there is nothing to confirm yet. */
  readonly confirm?: { readonly text: string; readonly danger: boolean };
}

export function bulkPage(
  context: HistoryContext,
  { node, deed, subject, back, hidden, form, preview, notices }: BulkState,
): BulkPage {
  const { t, paths } = context;
  const { model } = node;
  const formContext = {
    ...context,
    ...form.pickers,
    may: (action: string) => action === "update",
    faults: new Map([[form.draft, form.faults]]),
    conflicts: [],
  };
  const what = deed.kind === "set" ? t.inSentence(deed.input.label) : deed.kind === "action" ? deed.action.label : "";
  const runsAnyway = deed.kind === "action" && deed.action.afterCommit !== undefined;
  const ready = preview && !preview.reach.blocked && (preview.changed > 0 || runsAnyway);
  const summary = preview &&
    deed.kind !== "delete" && [
      (preview.changed > 0 || !runsAnyway) && t("bulk.willChange", { count: preview.changed }),
      preview.untouched > 0 && !runsAnyway && t("bulk.untouched", { count: preview.untouched }),
    ];

  return {
    title: t(`bulk.title.${deed.kind}`, { records: subject, what }),
    section: model.name,
    crumbs: [{ text: model.pluralLabel, href: paths.list(model) }],
    notices,
    help: deed.kind === "action" ? (deed.action.help ?? "") : "",
    action: paths.bulk(model),
    cancel: back,
    multipart: context.mounted,
    hidden: [...hidden, ...(preview ? [[own.confirm, preview.reach.stamp] as const] : [])],
    fields:
      form.node.inputs.length > 0
        ? new RowViews(formContext, form.node, form.draft).row({ node: form.node, draft: form.draft, prefix: "" })
        : undefined,
    summary: summary ? summary.filter(Boolean).join(" ") : "",
    rows: preview?.rows.map((row) => rowChangeView(context, row, "review", 160)) ?? [],
    more:
      preview && preview.rowCount > preview.rows.length
        ? t("difference.more", { count: preview.rowCount - preview.rows.length })
        : "",
    groups: preview ? impactGroups(context, preview.reach) : [],
    undo: preview?.undo,
    confirm: ready
      ? {
          text: deed.kind === "action" ? deed.action.label : t(`bulk.confirm.${deed.kind}`),
          danger: deed.kind === "delete",
        }
      : undefined,
  };
}

export function bulkNotices(context: Context, { model }: AggregateNode, deed: Deed, outcome: Done): Notice[] {
  const { t } = context;
  if (outcome.kind === "replayed") return [{ tone: "info", text: t("saved.replayed") }];
  if (outcome.kind !== "saved") {
    const ran = deed.kind === "action" && deed.action.afterCommit && outcome.kind !== "gone";
    return [
      ran
        ? { tone: "success", text: t("bulk.ran", { action: deed.action.label }) }
        : { tone: "info", text: t("saved.unchanged") },
    ];
  }
  const { count } = outcome;
  const records = t("impact.count", { count, model: t.inSentence(count === 1 ? model.label : model.pluralLabel) });
  return [
    {
      tone: "success",
      text: t(deed.kind === "delete" ? "bulk.deleted" : "bulk.changed", { records }),
      action: undoOffer(context, outcome),
    },
  ];
}
