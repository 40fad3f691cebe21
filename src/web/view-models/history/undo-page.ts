import { reservedControls } from "../../forms/control-names.js";
import type { VisibleEntry, VisibleRow } from "../../../history/visible-entries.js";
import type { Done, DeleteImpact, Stopped } from "../../../save/outcome.js";
import type { Skipped } from "../../../undo/reversal.js";
import type { Notice, Page } from "../shared/context.js";
import type { ConflictView } from "../form/conflicts.js";
import { type ImpactGroup, impactGroups } from "../shared/impacts.js";
import { undoOffer } from "../shared/saved.js";
import { capitalized, problemText } from "../../i18n/translate.js";
import { lossesText } from "../shared/undo-availability.js";
import { entryHead, rowsPerPage } from "./pages.js";
import { type HistoryContext, type RowChangeView, rowChangeView, rowNameOf } from "../shared/row-changes.js";
import { type ShownConflict, undoConflictView } from "./undo-conflicts.js";
import type { ValidationIssue } from "../../../save/validation/issue.js";
import { groupBy } from "../../../util/group-by.js";

export interface UndoPage extends Page {
  readonly lead: string;
  readonly cancel: string;
  /** The URL that the form posts to. Absent when there is nothing to undo, or the undo is blocked. */
  readonly action?: string;
  readonly multipart: boolean;
  readonly hidden: readonly (readonly [string, string])[];
  readonly conflicts: readonly ConflictView[];
  readonly rows: readonly RowChangeView[];
  readonly more: string;
  readonly groups: readonly ImpactGroup[];
}

export interface UndoState {
  readonly entry: VisibleEntry;
  /** What the undo would write. */
  readonly rows: readonly VisibleRow[];
  readonly skipped: readonly { readonly row: VisibleRow; readonly reason: Skipped["reason"] }[];
  readonly conflicts: readonly ShownConflict[];
  readonly impact: DeleteImpact;
  readonly sealed: string;
  readonly outcome?: Stopped;
  /** Names the row and the field of a validation issue. */
  readonly placeOf: (issue: ValidationIssue) => string;
  readonly notices?: readonly Notice[];
}

export type NoUndoReason = "erased" | "ranAction" | "tooMany" | "schema" | "rights" | "impossible";

export function noUndoPage(
  context: HistoryContext,
  entry: VisibleEntry,
  reason: NoUndoReason,
  detail?: string,
): UndoPage {
  return {
    ...buildEmptyPage(context, entry),
    notices: [{ tone: "warning", text: context.t(`undo.no.${reason}`), detail }],
  };
}

export function undoPage(context: HistoryContext, state: UndoState): UndoPage {
  const { t, paths } = context;
  const { entry, conflicts, impact } = state;
  const rows = state.rows.filter(({ action }) => action !== "keep");
  const nothingToUndo = rows.length + conflicts.length === 0;
  // Leave the record's own deleted rows out of the counts, because they are listed one by one.
  const impacts = impact.impacts.filter(({ owned, effect }) => !owned || effect !== "delete");
  return {
    ...buildEmptyPage(context, entry),
    notices: [
      ...(state.notices ?? []),
      ...failureNotices(context, state),
      ...buildCaveats(context, state, nothingToUndo),
    ],
    action: nothingToUndo || (impact.blocked && conflicts.length === 0) ? undefined : paths.undo(entry.id),
    hidden: [
      [reservedControls.base, state.sealed],
      [reservedControls.confirm, impact.confirmationHash],
    ],
    conflicts: conflicts.map((conflict) => undoConflictView(context, conflict)),
    rows: rows.slice(0, rowsPerPage).map((row) => rowChangeView(context, row, "undo", 400)),
    more: rows.length > rowsPerPage ? t("difference.more", { count: rows.length - rowsPerPage }) : "",
    groups: impactGroups(context, { ...impact, impacts }),
  };
}

function buildEmptyPage(context: HistoryContext, entry: VisibleEntry): UndoPage {
  const { t, paths } = context;
  const { user, verb, subject, when } = entryHead(context, entry);
  return {
    title: t("undo.title"),
    section: "-history",
    crumbs: [{ text: t("history.title"), href: paths.own("history") }],
    lead: t("undo.lead", { user, verb, record: subject.text, when: when.text }),
    cancel: subject.href ?? paths.entry(entry.id),
    multipart: context.mounted,
    hidden: [],
    conflicts: [],
    rows: [],
    more: "",
    groups: [],
  };
}

function buildCaveats(context: HistoryContext, { entry, skipped }: UndoState, nothingToUndo: boolean): Notice[] {
  const { t } = context;
  const losses = lossesText(t, entry.rows);
  const items = skipped
    .slice(0, 20)
    .map(({ row, reason }) => ({ text: t(`undo.skipped.${reason}`, { row: capitalized(rowNameOf(context, row)) }) }));
  const notices: (Notice | false)[] = [
    nothingToUndo && { tone: "info", text: t(entry.undoneBy ? "undo.already" : "undo.nothing") },
    losses !== "" && { tone: "warning", text: t("undo.partly", { losses }) },
    items.length > 0 && !(nothingToUndo && entry.undoneBy) && { tone: "info", text: t("undo.skipped"), items },
  ];
  return notices.filter((notice) => notice !== false);
}

function failureNotices({ t }: HistoryContext, { outcome, placeOf }: UndoState): Notice[] {
  if (!outcome) return [];
  if (outcome.kind !== "invalid") {
    const tone = outcome.kind === "conflict" || outcome.kind === "unconfirmed" ? "warning" : "danger";
    return [{ tone, text: t(`undo.failed.${outcome.kind}`) }];
  }
  const texts = outcome.issues.map((issue) =>
    [placeOf(issue), problemText(t, issue.problem)].filter(Boolean).join(": "),
  );
  return [{ tone: "danger", text: t("undo.invalid"), items: [...new Set(texts)].map((text) => ({ text })) }];
}

export function undoneNotices(context: HistoryContext, entry: VisibleEntry, outcome: Done): Notice[] {
  const { t } = context;
  if (outcome.kind !== "saved") {
    return [{ tone: "info", text: t(outcome.kind === "replayed" ? "undo.already" : "undo.nothing") }];
  }
  const losses = lossesText(t, entry.rows);
  const offer = undoOffer(context, outcome);
  const items = [...groupBy(outcome.mismatches, (each) => JSON.stringify(each)).values()].map((alike) => {
    const { table, column } = alike[0]!;
    return {
      text: t(column === undefined ? "undo.rowsMissing" : "undo.columnDiffers", {
        table,
        column: column ?? "",
        count: alike.length,
      }),
    };
  });
  return [
    {
      tone: items.length > 0 ? "warning" : "success",
      items: items.length > 0 ? items.slice(0, 20) : undefined,
      text: t(items.length > 0 ? "undo.doneExcept" : "undo.done", { record: entryHead(context, entry).subject.text }),
      detail: losses && t("undo.notBack", { losses }),
      action: offer && { ...offer, text: t("undo.redo") },
    },
  ];
}
