import { type Focus, reviewAction, blanksAction, refreshAction } from "../../forms/actions.js";
import { reservedControls } from "../../forms/control-names.js";
import type { Answers } from "../../../merge/conflict.js";
import { type Draft, isOpaque, isUpload, newDraft, walk } from "../../../merge/draft.js";
import type { Stopped } from "../../../save/outcome.js";
import { type AggregateNode, isOwned, nodesOf } from "../../../schema/model.js";
import { addTo } from "../../../util/add-to.js";
import type { Anchor, ViewContext, Notice, Page } from "../shared/context.js";
import type { RowChangeView } from "../shared/row-changes.js";
import { type ImpactGroup, impactGroups } from "../shared/impacts.js";
import { keyedName, recordName, titleOfTexts } from "../shared/labels.js";
import { isTabular } from "../shared/shapes.js";
import { problemText } from "../../i18n/translate.js";
import { type ConflictView, conflictView } from "./conflicts.js";
import { controlId } from "./controls.js";
import { type FormContext, type PickerData, noLiveData } from "./form-data.js";
import { type NamedRow, type RowView, RowViews, nounOf } from "./rows.js";
import type { ValidationIssue } from "../../../save/validation/issue.js";
import { listBlanks } from "../../../schema/inputs.js";
import type { UndoAvailability } from "../shared/undo-availability.js";
import { isLive, reactsToTyping } from "./live-controls.js";
import type { DraftOffer } from "../shared/draft-offers.js";

/** The state of a form that was just opened, or that is shown again after a post. */
export interface FormState extends Pick<FormContext, "authors" | "isEmbedded" | "isList" | "unknownDeletes" | "live"> {
  readonly node: AggregateNode;
  readonly mine: Draft;
  /** The signed envelope that holds base. */
  readonly sealed: string;
  /** The picker that the form was opened from. */
  readonly picking?: string;
  readonly drafts?: readonly DraftOffer[];
  readonly posted?: {
    readonly answers: Answers;
    readonly confirmed?: string;
    readonly focus?: Focus;
    /** Why the form is shown again, when the reason is not the outcome of a save. */
    readonly reason?:
      "resumed" | "stale" | "unavailable" | "failed" | "closed" | "restored" | "draftGone" | "saveFirst";
    readonly errorId?: string;
    readonly outcome?: Stopped;
    /** True when "save as a copy" did not succeed, so that this is now the create form of the copy. */
    readonly copying?: boolean;
    /** What can be promised about undoing the removals that wait for a confirmation. */
    readonly undo?: UndoAvailability;
    readonly review?: readonly RowChangeView[];
  };
}

export interface FormPage extends Page {
  readonly action: string;
  readonly cancel: string;
  readonly multipart: boolean;
  readonly hidden: readonly (readonly [string, string])[];
  /** Whether the form has unsaved edits. */
  readonly dirty: boolean;
  /** The buttons beside Save. */
  readonly buttons: readonly { readonly name: string; readonly value: string; readonly text: string }[];
  readonly review?: readonly RowChangeView[];
  /** The button that shows what each blank control stores. */
  readonly blanks?: { readonly name: string; readonly value: string };
  /** True when the script asks the server after each change. */
  readonly isLive: boolean;
  /** The button that does the same without script. */
  readonly refresh?: { readonly name: string; readonly value: string };
  readonly drafts: readonly DraftOffer[];
  /** The checkbox that lets a save go ahead despite a warning. */
  readonly question?: { readonly name: string; readonly value: string };
  readonly root: RowView;
  readonly conflicts: readonly ConflictView[];
  readonly undecided: boolean;
  readonly reach?: {
    readonly heading: string;
    readonly groups: readonly ImpactGroup[];
    readonly undo?: UndoAvailability;
    readonly confirm?: { readonly name: string; readonly value: string };
  };
  /** A blank row for each level of the aggregate, which the client script clones to add a row. */
  readonly templates: readonly {
    readonly path: string;
    readonly tabular: boolean;
    readonly numbered: string;
    readonly row: RowView;
  }[];
}

/** The client script replaces this placeholder with the name of the row that it adds. */
const templatePrefix = "_ROW_";

export function formPage(base: ViewContext, state: FormState, data: PickerData): FormPage {
  const { node, mine, posted } = state;
  const { model } = node;
  const { t, paths } = base;
  const outcome = posted?.outcome;
  const issues = outcome?.kind === "invalid" ? outcome.issues : [];
  const question = issues.find((issue) => issue.question)?.question;
  const byDraft = new Map<Draft, ValidationIssue[]>();
  for (const issue of issues) if (issue.draft) addTo(byDraft, issue.draft, issue);
  let [showsBlanks, hasBlanks] = [false, false];
  walk(node, mine, (_node, { blanks }) => (showsBlanks ||= blanks !== undefined));
  for (const { inputs, parent } of nodesOf(node)) {
    hasBlanks ||= inputs.some((input) => listBlanks(input, !!parent || !mine.base).length > 0);
  }
  const context: FormContext = {
    unknownDeletes: state.unknownDeletes,
    isEmbedded: state.isEmbedded,
    authors: state.authors,
    showsBlanks,
    isList: state.isList,
    live: state.isList ? undefined : (state.live ?? noLiveData),
    ...base,
    ...data,
    issues: byDraft,
    conflicts: outcome?.conflicts ?? [],
    focus: posted?.focus,
  };
  const rows = new RowViews(context, node, mine);
  const key = mine.base?.key;
  const title = mine.base ? titleOfTexts(model, mine.base.texts) : "";
  const list = { text: model.pluralLabel, href: paths.list(model) };
  const stopped = outcome?.kind === "blocked" || outcome?.kind === "unconfirmed" ? outcome : undefined;
  const groups = stopped ? impactGroups(context, stopped.impact) : [];
  return {
    title:
      key === undefined
        ? t("record.new", { model: t.inSentence(model.label) })
        : t("form.edit", { record: recordName(t, model, title, key) }),
    section: model.name,
    bare: state.picking !== undefined,
    crumbs: state.picking
      ? undefined
      : key === undefined
        ? [list]
        : [list, { text: title || keyedName(t, model, key), href: paths.record(model, key) }],
    notices: [
      ...(posted?.copying ? [{ tone: "info", text: t("form.copying") } as const] : []),
      ...summarizeIssues(context, state, issues, rows.names),
      ...buildNotices(context, state),
    ],
    action: actionOf(context, state),
    buttons: state.picking ? [] : buildButtons(base, state),
    review: posted?.review,
    blanks:
      hasBlanks && !showsBlanks && !state.isEmbedded
        ? { name: reservedControls.action, value: blanksAction }
        : undefined,
    drafts: state.drafts ?? [],
    question: question && { name: reservedControls.answerPrefix + question.id, value: question.answer },
    isLive: isLive(node),
    refresh: reactsToTyping(node) ? { name: reservedControls.action, value: refreshAction } : undefined,
    cancel: key === undefined ? list.href : paths.record(model, key),
    // Post as multipart when mounted: a host's body parser would reject a long URL-encoded form, but ignores this.
    multipart: base.mounted || nodesOf(node).some(({ inputs }) => inputs.some(isUpload)),
    hidden: buildHiddenInputs(state, question?.id),
    dirty: posted !== undefined,
    root: rows.row({ node, draft: mine, prefix: "" }),
    conflicts: context.conflicts.map((conflict) => conflictView(context, conflict, rows.names)),
    undecided: outcome?.kind === "conflict",
    reach: stopped && {
      heading: t(
        posted?.undo?.isFinal || (stopped.kind === "unconfirmed" && groups.length === 0)
          ? "impact.final"
          : `impact.${stopped.kind}`,
      ),
      groups,
      undo: posted?.undo,
      confirm:
        stopped.kind === "unconfirmed"
          ? { name: reservedControls.confirm, value: stopped.impact.confirmationHash }
          : undefined,
    },
    templates: nodesOf(node)
      .filter(isOwned)
      .map((child) => ({
        path: child.path,
        tabular: isTabular(child),
        numbered: child.relation.isList
          ? t("form.numbered", { model: nounOf(child.relation), number: "#" })
          : child.relation.label,
        row: rows.row({
          node: child,
          draft: state.live?.templates.get(child) ?? newDraft(child, ""),
          prefix: templatePrefix,
        }),
      })),
  };
}

function buildButtons({ t, may }: ViewContext, { node, mine }: FormState): FormPage["buttons"] {
  // Offer no copy if it would be incomplete: the form lacks some rows, or has rows that the user may not create.
  let copyable = mine.base !== undefined;
  walk(node, mine, ({ model }, { base }) => (copyable &&= may("create", model) && !base?.partial.length));
  return [
    ...(may("update", node.model)
      ? [{ name: reservedControls.then, value: "continue", text: t("form.saveContinue") }]
      : []),
    ...(mine.base ? [] : [{ name: reservedControls.then, value: "another", text: t("form.saveAnother") }]),
    ...(copyable ? [{ name: reservedControls.then, value: "copy", text: t("form.saveCopy") }] : []),
    { name: reservedControls.action, value: reviewAction, text: t("form.review") },
  ];
}

/**
 * Builds the hidden inputs: base, and any earlier conflict answers and confirmation that are not being asked for again.
 */
function buildHiddenInputs({ sealed, posted }: FormState, questionId: string | undefined): [string, string][] {
  const asked = new Set([questionId, ...(posted?.outcome?.conflicts.map(({ id }) => id) ?? [])]);
  const answers = [...(posted?.answers ?? [])].filter(([id]) => !asked.has(id));
  const confirmed = posted?.outcome?.kind === "unconfirmed" ? undefined : posted?.confirmed;
  return [
    [reservedControls.base, sealed],
    ...answers.map(([id, answer]): [string, string] => [reservedControls.answerPrefix + id, answer]),
    ...(confirmed ? [[reservedControls.confirm, confirmed] as [string, string]] : []),
  ];
}

/** Lists the validation issues in the order of the form, each linked to its control. */
function summarizeIssues(
  { t, issues: byDraft }: FormContext,
  state: FormState,
  issues: readonly ValidationIssue[],
  names: ReadonlyMap<Draft, NamedRow>,
): Notice[] {
  const items: Anchor[] = issues
    .filter(({ draft }) => !draft)
    .map(({ problem }) => ({ text: problemText(t, problem) }));
  walk(state.node, state.mine, (node, draft) => {
    const { prefix = "", fullName = "" } = names.get(draft) ?? {};
    const subjects = [...node.inputs, ...node.links, ...node.children.map(({ relation }) => relation)];
    for (const { problem, subject, subjectLabel } of byDraft.get(draft) ?? []) {
      const place = [fullName, subjects.find(({ name }) => name === subject)?.label ?? subjectLabel]
        .filter(Boolean)
        .join(" › ");
      const what = problemText(t, problem);
      items.push({
        text: place ? t("difference.inRow", { row: place, what }) : what,
        href: `#${subject ? controlId(prefix, subject) : `r-${prefix}`}`,
      });
    }
  });
  if (items.length === 0) return [];
  if (issues.every(({ question }) => question)) return [{ tone: "warning", text: t("form.askFirst"), items }];
  return [{ tone: "danger", text: t("form.invalid", { count: items.length }), items }];
}

function buildNotices({ t, paths }: ViewContext, { node, mine, posted, isList }: FormState): Notice[] {
  const outcome = posted?.outcome;
  if (posted?.reason === "restored") {
    const hasOpaque = nodesOf(node).some(({ inputs }) => inputs.some(isOpaque));
    return [{ tone: "info", text: t("form.restored"), detail: hasOpaque ? t("draft.incomplete") : undefined }];
  }
  if (posted?.reason) return [{ tone: "warning", text: t(`form.${posted.reason}`, { id: posted.errorId ?? "" }) }];
  if (outcome?.kind === "unavailable") return [{ tone: "danger", text: t("form.unavailable") }];
  if (outcome?.kind !== "uncertain") return [];
  const href = mine.base && !isList ? paths.record(node.model, mine.base.key) : paths.list(node.model);
  return [
    {
      tone: "warning",
      text: t(outcome.exact ? "form.uncertainExact" : "form.uncertain"),
      link: href ? { text: t("form.look"), href } : undefined,
    },
  ];
}

function actionOf({ paths }: ViewContext, { node: { model }, mine, picking, posted }: FormState): string {
  if (picking) return paths.create(model, { for: picking });
  // A post to a page's own URL drops it from the browser's cache. Back would then fetch a form with a new id, which the
  // browser fills with the old values, and a second Save would create the record again without a warning.
  return mine.base || posted?.copying ? paths.form(model, mine.base?.key) : paths.create(model, { _form: "new" });
}
