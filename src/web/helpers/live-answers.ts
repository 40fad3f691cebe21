// Answers what the script asks while the user works in a form.
import type { Submission } from "../../merge/submission.js";
import { assertWithin } from "../../options/limits.js";
import { pickersOf } from "../../schema/pickers.js";
import { controlName, reservedControls } from "../forms/control-names.js";
import { HttpError } from "../http/http-error.js";
import type { UserContext } from "../http/user-context.js";
import { evaluateForm } from "../live/live-form.js";
import type { LiveData } from "../view-models/form/form-data.js";
import { type LiveAnswer, listPlaces, liveAnswer } from "../view-models/form/live-answer.js";
import { LabelBatch, toOptions } from "../view-models/shared/labels.js";
import { labelsFor } from "./labels.js";
import { filterOf, listNarrowedChoices, search } from "./picker-data.js";

export async function answerChange(ctx: UserContext, submission: Submission): Promise<LiveAnswer> {
  const { node, mine } = submission;
  const live = await evaluateForm(ctx, node, mine, false);
  const labels = await labelsFor(ctx, collectLiveLabels(new LabelBatch(), submission, live));
  const narrowed = await listNarrowedChoices(ctx, node, mine, live);
  const context = { ...ctx.context, labels, narrowed, live, offers: new Map(), found: new Map() };
  return liveAnswer({ ...context, issues: new Map(), conflicts: [] }, node, mine);
}

/** Searches the picker with this control name, within what its `where` gives for the posted form. */
export async function answerSearch(ctx: UserContext, { node, mine }: Submission, name: string): Promise<object> {
  const text = ctx.formData.get(reservedControls.search)?.trim() ?? "";
  assertWithin("search", text.length);
  const live = await evaluateForm(ctx, node, mine, false);
  for (const { node: level, draft, prefix } of listPlaces({ node, draft: mine, prefix: "" })) {
    const picker = name.startsWith(prefix) && pickersOf(level).find((each) => controlName(prefix, each.name) === name);
    if (picker) return toOptions(await search(ctx, picker, text, filterOf(live, draft, picker)));
  }
  throw new HttpError(400);
}

/** Adds the references that a default or a suggestion has filled in. */
export function collectLiveLabels(
  labelBatch: LabelBatch,
  { node: root, mine }: Pick<Submission, "node" | "mine">,
  { rows, templates }: LiveData,
): LabelBatch {
  const places = rows.size > 0 ? listPlaces({ node: root, draft: mine, prefix: "" }) : [];
  for (const { node, draft } of [...places, ...[...templates].map(([node, draft]) => ({ node, draft }))]) {
    for (const { name, reference, readOnly } of node.inputs) {
      if (!reference?.suggest && !reference?.initial) continue;
      const text = readOnly
        ? (rows.get(draft)?.values.get(name) ?? draft.texts.get(name))
        : draft.prefills?.get(name)?.text;
      if (typeof text === "string") labelBatch.add(node, name, [text]);
    }
  }
  return labelBatch;
}
