import { reservedControls } from "../../forms/control-names.js";
import type { Draft } from "../../../merge/draft.js";
import type { VisibleRow } from "../../../history/visible-entries.js";
import type { DeleteImpact } from "../../../save/outcome.js";
import type { BulkAction } from "../../../schema/bulk-actions.js";
import type { AggregateNode } from "../../../schema/model.js";
import type { Notice, Page } from "../shared/context.js";
import type { PickerData } from "../form/form-data.js";
import { type RowView, RowViews } from "../form/rows.js";
import type { UndoAvailability } from "../shared/undo-availability.js";
import { type HistoryContext, type RowChangeView, rowChangeView } from "../shared/row-changes.js";
import { type ImpactGroup, impactGroups } from "../shared/impacts.js";
import type { QueryParams } from "../shared/paths.js";
import type { ValidationIssue } from "../../../save/validation/issue.js";

export const previewedRows = 60;

export interface BulkState {
  readonly node: AggregateNode;
  readonly bulkAction: BulkAction;
  /** Names the records: one by its title, or several by their count. */
  readonly subject: string;
  readonly back: string;
  readonly hidden: QueryParams;
  readonly form: {
    readonly node: AggregateNode;
    readonly draft: Draft;
    readonly issues: readonly ValidationIssue[];
    readonly pickers: PickerData;
  };
  /** Absent until the form is filled in. */
  readonly preview?: {
    /** The first of the changed rows, at most `previewedRows`. `rowCount` counts all of them. */
    readonly rows: readonly VisibleRow[];
    readonly rowCount: number;
    readonly changed: number;
    readonly untouched: number;
    /** The records that the action does not apply to. */
    readonly skipped: number;
    readonly impact: DeleteImpact;
    readonly undo?: UndoAvailability;
  };
  readonly notices: readonly Notice[];
}

export interface BulkPage extends Page {
  readonly help: string;
  readonly action: string;
  readonly cancel: string;
  readonly multipart: boolean;
  readonly hidden: QueryParams;
  readonly fields?: RowView;
  readonly summary: string;
  readonly rows: readonly RowChangeView[];
  readonly more: string;
  readonly groups: readonly ImpactGroup[];
  readonly undo?: UndoAvailability;

  /** Absent when there is nothing to confirm yet. */
  readonly confirm?: { readonly text: string; readonly danger: boolean };
}

export function bulkPage(
  context: HistoryContext,
  { node, bulkAction, subject, back, hidden, form, preview, notices }: BulkState,
): BulkPage {
  const { t, paths } = context;
  const { model } = node;
  const formContext = {
    ...context,
    ...form.pickers,
    may: (action: string) => action === "update",
    issues: new Map([[form.draft, form.issues]]),
    conflicts: [],
  };
  const what =
    bulkAction.kind === "set"
      ? t.inSentence(bulkAction.input.label)
      : bulkAction.kind === "action"
        ? bulkAction.action.label
        : "";
  const isPointless = !!preview?.skipped && preview.changed + preview.untouched === 0;
  const runsAnyway =
    bulkAction.kind === "action" && !isPointless && !!(bulkAction.action.afterCommit ?? bulkAction.action.run);
  const ready = preview && !preview.impact.blocked && (preview.changed > 0 || runsAnyway);
  const summary = preview &&
    bulkAction.kind !== "delete" && [
      (preview.changed > 0 || !runsAnyway) && t("bulk.willChange", { count: preview.changed }),
      preview.untouched > 0 && !runsAnyway && t("bulk.untouched", { count: preview.untouched }),
      preview.skipped > 0 && t("bulk.skipped", { count: preview.skipped }),
      runsAnyway && bulkAction.action.run && t("bulk.runsCode"),
    ];

  return {
    title: t(`bulk.title.${bulkAction.kind}`, { records: subject, what }),
    section: model.name,
    crumbs: [{ text: model.pluralLabel, href: paths.list(model) }],
    notices,
    help: bulkAction.kind === "action" ? (bulkAction.action.help ?? "") : "",
    action: paths.bulk(model),
    cancel: back,
    multipart: context.mounted,
    hidden: [...hidden, ...(preview ? [[reservedControls.confirm, preview.impact.confirmationHash] as const] : [])],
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
    groups: preview ? impactGroups(context, preview.impact) : [],
    undo: preview?.undo,

    confirm: ready
      ? {
          text: bulkAction.kind === "action" ? bulkAction.action.label : t(`bulk.confirm.${bulkAction.kind}`),
          danger: bulkAction.kind === "delete",
        }
      : undefined,
  };
}
