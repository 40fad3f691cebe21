// After Save and Back, a form still holds its new rows as new. Saving it again would add them a second time.
import { isBlank, walk } from "../../merge/draft.js";
import type { Submission } from "../../merge/submission.js";
import type { Saved } from "../../save/outcome.js";
import type { ValidationIssue } from "../../save/validation/issue.js";
import { msPerDay } from "../../util/time.js";
import type { BoundForm } from "../forms/bind.js";
import type { Site } from "../site/site.js";

const lifetimeMs = 7 * msPerDay;
const questionId = "again";

export async function noteAddedRows(
  { store }: Site,
  { formId, submission }: BoundForm,
  { changes }: Saved,
): Promise<void> {
  if (!changes.some(({ kind }) => kind === "insert")) return;
  const expiresAt = new Date(Date.now() + lifetimeMs);
  await store.savedForms.add(`added:${formId}`, { userId: null, data: submission.token, expiresAt });
}

/** The question to ask before the form's new rows are added again, unless the user has answered it. */
export async function findRepeatedRows(
  { store }: Site,
  { formId, submission }: BoundForm,
): Promise<ValidationIssue | undefined> {
  const earlier = hasNewRows(submission) ? await store.savedForms.get(`added:${formId}`) : undefined;
  if (!earlier || submission.answers.get(questionId) === earlier.data) return undefined;
  // The very same post is a replay, which writes nothing.
  if (await store.history.find(submission.token)) return undefined;
  const code = submission.mine.base ? "addedBefore" : "createdBefore";
  return { problem: { code }, question: { id: questionId, answer: earlier.data } };
}

function hasNewRows({ node: root, mine }: Submission): boolean {
  let found = !mine.base;
  walk(root, mine, (node, draft) => (found ||= !draft.base && !draft.removed && !isBlank(node, draft)));
  return found;
}
