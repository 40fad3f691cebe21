import { type Draft, isBlank, isChanged, rowsOf } from "../../merge/draft.js";
import type { Digest } from "../../merge/snapshot.js";
import type { AggregateNode } from "../../schema/model.js";
import { asPosted } from "../../column-types/codec.js";

/**
 * The once-only token. It covers what the form says and not how it was posted, so it survives being shown again.
 * Answers to conflicts are left out, or the post that met a conflict could be replayed after the one that settled it.
 */
export function submissionToken(formId: string, node: AggregateNode, mine: Draft, digest: Digest): string {
  return tokenFor(formId, JSON.stringify(contentOf(node, mine)), digest);
}

export function tokenFor(formId: string, content: string, digest: Digest): string {
  // Hexadecimal, because MySQL compares keys without regard to case.
  return Buffer.from(digest(formId, content), "base64url").toString("hex");
}

function contentOf(node: AggregateNode, draft: Draft): unknown[] {
  return [
    draft.base?.key,
    draft.removed,
    node.inputs.map((input) => {
      const text = draft.texts.get(input.name) ?? "";
      return isChanged(draft, input) && asPosted(input.codec, text);
    }),
    node.links.map((link) => [...new Set(draft.links.get(link.name))].sort()),
    node.children.map((child) =>
      rowsOf(draft, child)
        .filter((row) => !isBlank(child, row))
        .map((row) => contentOf(child, row)),
    ),
  ];
}
