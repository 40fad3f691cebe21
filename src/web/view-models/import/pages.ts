import type { Draft } from "../../../merge/draft.js";
import type { AggregateNode } from "../../../schema/model.js";
import type { ErrorCounts } from "../../../transfer/import/leave-out.js";
import type { ImportPreview } from "../../../transfer/import/preview.js";
import type { Anchor, ViewContext, Notice, Page } from "../shared/context.js";
import { type Labels, clip, keyText } from "../shared/labels.js";
import { problemText } from "../../i18n/translate.js";
import { type ChangeLine, collectChanges } from "./changes.js";
import type { FileReading } from "./controls.js";
import { type OfferView, type Question, buildOffers, buildQuestions } from "./questions.js";
import { type SettingsView, buildSettings } from "./settings.js";
import { type ErrorView, draftsOf, errorView, readingNotes, skippedText } from "./summary.js";
import { uploadPage } from "./upload-page.js";

const tabs = ["errors", "created", "updated", "unchanged", "skipped"] as const;
const pageSize = 50;
const maxLines = 60;

/** The tab and the page of a preview that the URL asks for. */
export interface PreviewSection {
  readonly tab: (typeof tabs)[number];
  readonly skip: number;
  readonly counts: Readonly<Record<(typeof tabs)[number], number>>;
  readonly drafts: readonly Draft[];
}

export function partOf(
  { plan, errors, unchanged, skipped = [] }: ImportPreview,
  query: URLSearchParams,
): PreviewSection {
  const lists = { errors, ...draftsOf(plan), unchanged };
  const counts = {
    errors: errors.length,
    created: lists.created.length,
    updated: lists.updated.length,
    unchanged: unchanged.length,
    skipped: skipped.length,
  };
  const tab = tabs.find((name) => name === query.get("show")) ?? tabs.find((name) => counts[name] > 0) ?? "created";
  const skip = Number(/^\d{1,9}$/.exec(query.get("skip") ?? "")?.[0] ?? 0);
  return {
    tab,
    skip,
    counts,
    drafts: tab === "created" || tab === "updated" ? lists[tab].slice(skip, skip + pageSize) : [],
  };
}

export interface PreviewPage extends Page {
  readonly action: string;
  readonly another: string;
  readonly cancel: string;
  readonly fileName: string;
  readonly notes: readonly string[];
  readonly questions: readonly Question[];
  readonly offers: readonly OfferView[];
  readonly settings: SettingsView;
  readonly tabs: readonly (Anchor & { readonly name: string; readonly count: string; readonly current: boolean })[];
  readonly errors: readonly ErrorView[];
  readonly records: readonly {
    readonly row: number;
    readonly name: Anchor;
    readonly lines: readonly ChangeLine[];
    readonly more: string;
  }[];
  readonly previous?: string;
  readonly next?: string;
  readonly confirm?: string;
  /** The label of the button that leaves out the records with errors. */
  readonly leaveOut?: string;
  /** The URL of the rows that have errors. */
  readonly failedRows?: string;
}

export interface PreviewState {
  readonly id: string;
  readonly reading: FileReading;
  readonly encodings: readonly string[];
  readonly part?: PreviewSection;
  readonly errorCounts?: ErrorCounts;
  readonly labels: Labels;
}

export function previewPage(
  context: ViewContext,
  node: AggregateNode,
  { id, reading, encodings, part, errorCounts, labels }: PreviewState,
): PreviewPage {
  const { t, paths } = context;
  const { model } = node;
  const { preview, problem, fileName } = reading;
  const { title, section, crumbs, cancel, action: another } = uploadPage(context, node, []);
  const page = {
    title,
    section,
    crumbs,
    cancel,
    another,
    fileName,
    action: paths.import(model, id),
    questions: buildQuestions(t, reading),
    offers: buildOffers(t, reading),
    settings: buildSettings(t, reading, encodings),
  };
  if (!preview || !part || !errorCounts) {
    const notices: Notice[] = problem ? [{ tone: "danger", text: problemText(t, problem) }] : [];
    return { ...page, notices, notes: [], tabs: [], errors: [], records: [] };
  }

  const { tab, skip, counts } = part;
  const cycle = preview.notes?.find(({ code }) => code === "cycle");
  const hrefOf = (show: string, from = 0): string =>
    paths.import(model, id, { show, skip: from > 0 ? String(from) : undefined });
  const hasOpenQuestions = preview.questions.some(({ chosen }) => !chosen);
  const total = preview.plan.drafts.length;
  const ready = counts.errors === 0 && !hasOpenQuestions;
  const shownErrors = (tab === "errors" || tab === "skipped" ? preview[tab] : undefined) ?? [];
  const { failing, hasRest } = errorCounts;
  const notice = (tone: Notice["tone"], text: string | false | undefined): Notice[] => (text ? [{ tone, text }] : []);
  return {
    ...page,
    notices: [
      ...notice("danger", counts.errors > 0 && t("import.blocked", { count: counts.errors })),
      ...notice("info", ready && total === 0 && t("import.nothing")),
      ...notice("warning", skippedText(t, errorCounts)),
      ...notice("warning", !preview.undoable && t("import.noUndo")),
      ...notice("warning", !!cycle && t("import.note.cycle", cycle.params)),
    ],
    notes: readingNotes(t, node, { ...preview, notes: preview.notes?.filter((note) => note !== cycle) }),
    tabs: tabs
      .filter((name) => (name !== "errors" && name !== "skipped") || counts[name] > 0)
      .map((name) => ({
        name,
        text: t(`import.${name}`),
        count: t.count(counts[name]),
        href: hrefOf(name),
        current: name === tab,
      })),
    errors: shownErrors.slice(skip, skip + pageSize).map((error) => errorView(t, error)),
    records: buildRecords(context, node, preview, part, labels),
    previous: skip > 0 ? hrefOf(tab, skip - pageSize) : undefined,
    next: skip + pageSize < counts[tab] ? hrefOf(tab, skip + pageSize) : undefined,
    confirm: ready && total > 0 ? t("import.confirm", { count: total }) : undefined,
    leaveOut: failing > 0 && hasRest && !hasOpenQuestions ? t("import.leaveOut", { count: failing }) : undefined,
    failedRows: failing + counts.skipped > 0 ? paths.failedRows(model, id) : undefined,
  };
}

function buildRecords(
  context: ViewContext,
  node: AggregateNode,
  { plan, unchanged }: ImportPreview,
  { tab, skip, drafts }: PreviewSection,
  labels: Labels,
): PreviewPage["records"] {
  const { t, paths } = context;
  const { model } = node;
  const records =
    tab === "unchanged"
      ? unchanged
          .slice(skip, skip + pageSize)
          .map((each) => ({ ...each, title: each.title || keyText(each.key), lines: [] }))
      : collectChanges(context, node, plan, drafts, labels, false);
  return records.map(({ row, key, title: text, lines }) => ({
    row,
    name: {
      text: text || t("record.new", { model: t.inSentence(model.label) }),
      href: key && paths.record(model, key),
    },
    lines: lines
      .slice(0, maxLines)
      .map((line) => ({ ...line, from: line.from && clip(line.from, 300), to: clip(line.to, 300) })),
    more: lines.length > maxLines ? t("difference.more", { count: lines.length - maxLines }) : "",
  }));
}
