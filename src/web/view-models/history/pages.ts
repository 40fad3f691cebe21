import type { EntryPage, RecordRef } from "../../../history/history-reader.js";
import type { VisibleEntry } from "../../../history/visible-entries.js";
import type { Values } from "../../../column-types/value.js";
import { type HistoryFilters, type HistoryQuery, historyFilters } from "./filters.js";
import type { Anchor, Page } from "../shared/context.js";
import { keyedName, recordName, titleOfValues } from "../shared/labels.js";
import { type HistoryContext, type RowChangeView, rowChangeView, rowNameOf } from "../shared/row-changes.js";
import { timeText } from "../shared/time-text.js";
import { isSoftDeleted } from "../../../schema/model.js";

export const rowsPerPage = 300;

export interface EntryView {
  readonly user: string;
  readonly verb: string;
  readonly subject: Anchor;
  readonly when: Anchor & { readonly iso: string };
  readonly notes: readonly Anchor[];
  readonly undo?: string;
  readonly rows: readonly RowChangeView[];
  readonly more?: Anchor;
}

export interface HistoryPage extends Page {
  readonly help: string;
  readonly entries: readonly EntryView[];
  /** Whether the values of new and deleted rows are shown without a click. */
  readonly unfolded: boolean;
  readonly empty: string;
  readonly older?: string;
  readonly filters?: HistoryFilters;
  /** Where an administrator can erase the record's history. */
  readonly erase?: string;
}

export function recentPage(
  context: HistoryContext,
  page: EntryPage,
  query: HistoryQuery,
  size: number | undefined,
): HistoryPage {
  const { t, paths } = context;
  const filters = historyFilters(context, query);
  const kept = Object.fromEntries(Object.entries(query.typed).filter(([, text]) => text));
  return {
    ...buildEntryList(context, page),
    title: t("history.title"),
    section: "-history",
    empty: t(page.before ? "history.noneHere" : filters.isNarrowed ? "history.noMatch" : "history.empty"),
    filters,
    older: page.before && paths.own("history", { ...kept, before: page.before, size: size?.toString() }),
  };
}

export function timelinePage(
  context: HistoryContext,
  { model, key, record, mayErase }: RecordRef & { readonly record?: Values; readonly mayErase: boolean },
  page: EntryPage,
  size: number | undefined,
): HistoryPage {
  const { t, paths } = context;
  const last = page.entries.flatMap(({ rows }) => rows).find((row) => row.model === model && row.key === key);
  const title = titleOfValues(model, record ?? { ...last?.known, ...last?.before, ...last?.after });
  const hasPage = record && !isSoftDeleted(model, record);
  return {
    ...buildEntryList(context, page),
    title: t("history.of", { record: recordName(t, model, title, key) }),
    section: model.name,
    crumbs: [
      { text: model.pluralLabel, href: paths.list(model) },
      ...(hasPage ? [{ text: title || keyedName(t, model, key), href: paths.record(model, key) }] : []),
    ],
    empty: t(page.before ? "history.noneHere" : "history.emptyRecord"),
    erase: mayErase && page.entries.length > 0 ? paths.erasure(model, key) : undefined,
    older: page.before && paths.timeline(model, key, { before: page.before, size: size?.toString() }),
  };
}

export function entryPage(context: HistoryContext, entry: VisibleEntry, from: number): HistoryPage {
  const { t, paths } = context;
  const to = from + rowsPerPage;
  const view = {
    ...entryHead(context, entry),
    rows: buildRowViews(context, entry, entry.rows.slice(from, to), 10_000),
    more:
      to < entry.rows.length
        ? { text: t("history.nextRows"), href: paths.entry(entry.id, { from: String(to) }) }
        : undefined,
  };
  return {
    title: t("history.entry", { record: view.subject.text }),
    section: "-history",
    crumbs: [{ text: t("history.title"), href: paths.own("history") }],
    help: zoneText(context),
    entries: [view],
    unfolded: true,
    empty: "",
  };
}

function buildEntryList(
  context: HistoryContext,
  { entries }: EntryPage,
): Pick<HistoryPage, "help" | "entries" | "unfolded"> {
  const { t, paths } = context;
  const days = context.schema.historyDays;
  return {
    help: [t("history.help"), days && t("history.keptFor", { count: days }), zoneText(context)]
      .filter(Boolean)
      .join(" "),
    unfolded: false,
    entries: entries.map((entry) => ({
      ...entryHead(context, entry),
      rows: buildRowViews(context, entry, entry.rows, 160),
      more: entry.cut ? { text: t("history.allRows"), href: paths.entry(entry.id) } : undefined,
    })),
  };
}

function buildRowViews(
  context: HistoryContext,
  { erased }: VisibleEntry,
  rows: VisibleEntry["rows"],
  maxLength: number,
): RowChangeView[] {
  if (erased === "record") return [];
  return rows.filter(({ action }) => action !== "keep").map((row) => rowChangeView(context, row, "history", maxLength));
}

export function entryHead(context: HistoryContext, entry: VisibleEntry): Omit<EntryView, "rows"> {
  const { t, paths } = context;
  const { id, undoes, undoneBy, createdAt } = entry;
  const [rootRow] = entry.rows as [VisibleEntry["rows"][number]];
  const verb =
    rootRow.action === "insert"
      ? undoes
        ? "restored"
        : "created"
      : rootRow.action === "delete"
        ? "deleted"
        : "updated";
  const undone =
    undoneBy &&
    t("history.undoneBy", {
      user: undoneBy.username,
      when: timeText(context, context.schema.timeZone, undoneBy.createdAt),
    });
  return {
    user: entry.username,
    verb: t(entry.erased === "record" ? "history.erased" : `history.${verb}`),
    subject: entry.several
      ? { text: t("history.several", { models: t.inSentence(rootRow.model.pluralLabel) }) }
      : {
          text: rowNameOf(context, rootRow),
          href: rootRow.hasPage ? paths.record(rootRow.model, rootRow.key) : undefined,
        },
    when: {
      text: timeText(context, context.schema.timeZone, createdAt),
      iso: createdAt.toISOString(),
      href: paths.entry(id),
    },
    notes: [
      ...(undoes
        ? [
            {
              text: t("history.undoes"),
              href: entry.undoesPruned ? undefined : paths.entry(undoes),
            },
          ]
        : []),
      ...(undoneBy && undone ? [{ text: undone, href: paths.entry(undoneBy.id) }] : []),
      ...(entry.complete || entry.erased === "record" ? [] : [{ text: whyIncomplete(context, entry) }]),
    ],
    undo: entry.undoable ? paths.undo(id) : undefined,
  };
}

function whyIncomplete({ t }: HistoryContext, { erased, ranAction }: VisibleEntry): string {
  if (erased) return t("history.partlyErased");
  return ranAction ? t("history.ranAction", { action: ranAction }) : t("history.incomplete");
}

function zoneText({ t, schema }: HistoryContext): string {
  return t("history.zone", { zone: schema.timeZone.replaceAll("_", " ") });
}
