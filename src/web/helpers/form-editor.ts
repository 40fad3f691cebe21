// Opens, saves and shows again the form of one aggregate. The edit controller and `createForms` both work through it.
import type { IncomingHttpHeaders } from "node:http";
import { createDraft } from "../../merge/draft.js";
import type { Snapshot } from "../../merge/snapshot.js";
import { type Done, type Outcome, type Stopped, isDone } from "../../save/outcome.js";
import { buildSaveRequest } from "../../save/saver.js";
import type { AggregateNode } from "../../schema/model.js";
import { type BoundForm, type Searches, bindForm } from "../forms/bind.js";
import { reservedControls } from "../forms/control-names.js";
import { HttpError } from "../http/http-error.js";
import type { UserContext } from "../http/user-context.js";
import type { FormState } from "../view-models/form/form-page.js";
import { answerChange, answerSearch } from "./live-answers.js";
import { completeDraft } from "../live/live-form.js";
import { readAction } from "../forms/actions.js";
import { save, statusOf } from "./outcomes.js";
import { startingDraft } from "./starting-draft.js";
import type { Submission } from "../../merge/submission.js";
import { draftIdOf } from "../../state/drafts.js";
import { FormDrafts } from "./form-drafts.js";
import { findRepeatedRows, noteAddedRows } from "./repeated-rows.js";
import { type DraftOffer, draftOffers } from "../view-models/shared/draft-offers.js";
import { withUploads } from "./uploads.js";
import type { ValidationIssue } from "../../save/validation/issue.js";
import { isFromBrowser } from "../http/browser.js";

/** A form that is to be shown. */
export interface ShownForm {
  readonly state: FormState;
  readonly status: number;
  readonly searches?: Searches;
}

type PostResult = Pick<NonNullable<FormState["posted"]>, "reason" | "errorId" | "outcome" | "copying" | "review">;

export class FormEditor {
  /** `subject` is what the form's base is signed for, besides its key and its user. */
  constructor(
    private readonly ctx: UserContext,
    private readonly node: AggregateNode,
    private readonly subject = node.model.name,
  ) {}

  /** Without `base`, the form is for a new record, which `query` may prefill. */
  async open(base: Snapshot | undefined, query = new URLSearchParams()): Promise<ShownForm> {
    const { ctx, node } = this;
    const mine = base ? createDraft(node, base) : startingDraft(ctx, node, query);
    const drafts = await this.offerDrafts(base?.key ?? "");
    return { state: { node, mine, sealed: this.seal(base), drafts }, status: 200 };
  }

  /** Lays the post over its base. Throws unless that was signed for this user and this key, which is empty for a new record. */
  bind(key: string, formData = this.ctx.formData): BoundForm {
    const { site, actor } = this.ctx;
    const envelope = site.signer.open({ model: this.subject, key }, formData.get(reservedControls.base) ?? "");
    if (envelope?.userId !== actor.user.id) throw new HttpError(400);
    return bindForm(this.node, envelope, formData, site.signer);
  }

  draftsOf(key: string): FormDrafts {
    return new FormDrafts(this.ctx.site, { userId: this.ctx.actor.user.id, subject: this.subject, key });
  }

  /** Offers the user's drafts of a record, besides that of the form with this id. */
  async offerDrafts(key: string, formId?: string): Promise<DraftOffer[]> {
    const { context, site } = this.ctx;
    const drafts = (await this.draftsOf(key).list()).filter(({ id }) => !formId || id !== draftIdOf(formId));
    return draftOffers(context, site.schema.timeZone, drafts);
  }

  /** Shows the draft that the post asks to restore. Undefined if it names none, or one that is gone. */
  async restore(key: string): Promise<ShownForm | undefined> {
    const id = readAction(this.ctx.formData, "restore");
    const formData = id === undefined ? undefined : await this.draftsOf(key).load(id);
    return (
      formData && { state: buildFormState(this.bind(key, formData), formData, { reason: "restored" }), status: 200 }
    );
  }

  /** Answers a post that the script made in the background. Returns undefined for any other post. */
  async answerScript(form: BoundForm): Promise<object | undefined> {
    const { ctx } = this;
    const { formData } = ctx;
    if (readAction(formData, "live") !== undefined) return answerChange(ctx, form.submission);
    const picker = readAction(formData, "choices");
    return picker === undefined ? this.answerDraft(form) : answerSearch(ctx, form.submission, picker);
  }

  /** Keeps the form, if the script posted it as a draft. */
  async answerDraft(form: BoundForm): Promise<object | undefined> {
    const { formData } = this.ctx;
    if (readAction(formData, "draft") === undefined) return undefined;
    return { isKept: await this.draftsFor(form).keep(form, formData) };
  }

  /** Saves the form, or `copy` in its place, unless the post only adds a row or searches. */
  async submit(form: BoundForm, headers: IncomingHttpHeaders, copy?: Submission): Promise<Done | ShownForm> {
    const { ctx } = this;
    if (!form.wantsSave) return this.showAgain(form);
    const submission = copy ?? form.submission;
    const canAsk = isFromBrowser(headers);
    const repeated = canAsk && !copy ? await findRepeatedRows(ctx.site, form) : undefined;
    const unfilled = await completeDraft(ctx, this.node, submission.mine);
    const issues = repeated ? [repeated] : attachQuestion(unfilled, submission);
    const outcome: Outcome =
      issues.length > 0
        ? { kind: "invalid", issues, conflicts: [] }
        : await withUploads(ctx, submission, () => save(ctx, buildSaveRequest(submission, canAsk)));
    if (!isDone(outcome)) return this.stop(form, outcome, copy);
    if (outcome.kind === "saved" && !copy) await this.reportIfFailed(noteAddedRows(ctx.site, form, outcome));
    await this.finish(form);
    return outcome;
  }

  /** Drops the draft of a form that has been saved. */
  finish(form: BoundForm): Promise<void> {
    return this.reportIfFailed(this.draftsFor(form).finish(form, this.ctx.formData));
  }

  /** Keeps a form whose save was stopped, and gives the state in which to show it. */
  async stop(form: BoundForm, outcome: Stopped, copy?: Submission): Promise<ShownForm> {
    const { ctx } = this;
    const submission = copy ?? form.submission;
    // Check for schema drift, because the database may have gained a constraint or a column that the schema lacks.
    if (outcome.kind === "invalid" && outcome.issues.some(({ problem }) => problem.code === "refused")) {
      await ctx.site.drift.refresh();
    }
    const state = buildFormState({ ...form, submission }, ctx.formData, { outcome, copying: !!copy });
    // Sign the form again for a copy, which continues as a create form. Do so too when the save's idempotency token will
    // stay pending forever, so that the user can retry after being told to check the record.
    const needsNewFormId = !!copy || (outcome.kind === "uncertain" && !outcome.exact);
    const status = statusOf(outcome);
    if (status !== 503) await this.reportIfFailed(this.draftsFor(form)[copy ? "finish" : "keep"](form, ctx.formData));
    return { state: needsNewFormId ? { ...state, sealed: this.seal(state.mine.base) } : state, status };
  }

  /** Answers a post that is not a save. */
  async showAgain(form: BoundForm): Promise<ShownForm> {
    const { formData } = this.ctx;
    const drafts = this.draftsFor(form);
    const state = buildFormState(form, formData, readAction(formData, "restore") ? { reason: "draftGone" } : {});
    const discarded = readAction(formData, "discard");
    await this.reportIfFailed(drafts.keep(form, formData));
    if (discarded === undefined) return { state, status: 200, searches: form.searches };
    await drafts.discard(discarded);
    const others = await this.offerDrafts(state.mine.base?.key ?? "", form.formId);
    const posted = drafts.hasEdits(form) ? state.posted : undefined;
    return { state: { ...state, posted, drafts: others }, status: 200 };
  }

  private draftsFor({ submission }: BoundForm): FormDrafts {
    return this.draftsOf(submission.mine.base?.key ?? "");
  }

  /** Only logs a failure to update Regraft's own records, because it must not hide the outcome of the save. */
  private async reportIfFailed(work: Promise<unknown>): Promise<void> {
    await work.catch((error: unknown) => this.ctx.report(error, "A draft could not be updated"));
  }

  private seal(base: Snapshot | undefined): string {
    return this.ctx.site.signer.seal({ model: this.subject, key: base?.key ?? "" }, this.ctx.actor.user, base);
  }
}

/** Builds the state for showing a posted form again, with the same base that it was posted with. */
export function buildFormState(
  { submission, focus }: BoundForm,
  formData: URLSearchParams,
  result: PostResult,
): FormState {
  const { node, mine, answers, confirmed } = submission;
  return {
    node,
    mine,
    sealed: formData.get(reservedControls.base) ?? "",
    posted: { answers, confirmed, focus, ...result },
  };
}

/** Lets one checkbox overrule all the issues. Returns none if the user has ticked it for these same fields. */
function attachQuestion(issues: readonly ValidationIssue[], { answers }: Submission): ValidationIssue[] {
  const question = { id: "unfilled", answer: issues.map(({ draft, subject }) => `${draft?.id}.${subject}`).join(" ") };
  return answers.get(question.id) === question.answer ? [] : issues.map((issue) => ({ ...issue, question }));
}
