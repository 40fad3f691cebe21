import { type Draft, isBlank, isChanged, isPrefilled, rowsOf, chosenBlank } from "../../merge/draft.js";
import type { Digest } from "../../merge/snapshot.js";
import type { AggregateNode } from "../../schema/model.js";
import { asPosted } from "../../column-types/codec.js";

/**
 * Builds a submission's idempotency token. It depends on the form's content and not on how that was posted, so it stays
 * the same when the form is shown again. Answers to conflicts are left out; otherwise the post that met a conflict
 * could be replayed after the post that resolved it.
 */
export function submissionToken(formId: string, node: AggregateNode, mine: Draft, digest: Digest): string {
  return tokenFor(formId, JSON.stringify(normalizeContent(node, mine)), digest);
}

export function tokenFor(formId: string, content: string, digest: Digest): string {
  // Hexadecimal, because MySQL compares keys without regard to case.
  return Buffer.from(digest(formId, content), "base64url").toString("hex");
}

function normalizeContent(node: AggregateNode, draft: Draft): unknown[] {
  return [
    draft.base?.key,
    draft.removed,
    node.inputs.map((input) => {
      const text = draft.texts.get(input.name) ?? "";
      const blank = chosenBlank(draft, input);
      // A suggestion counts as no text, because the form holds it only once it has been refreshed.
      return blank ? [blank] : isChanged(draft, input) && !isPrefilled(draft, input) && asPosted(input.codec, text);
    }),
    node.links.map((link) => [...new Set(draft.links.get(link.name))].sort()),
    node.children.map((child) =>
      rowsOf(draft, child)
        .filter((row) => !isBlank(child, row))
        .map((row) => normalizeContent(child, row)),
    ),
  ];
}
