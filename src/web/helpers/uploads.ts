import { system } from "../../access/actor.js";
import { parseFileFacts } from "../../column-types/files.js";
import { type Draft, isChanged, rowsOf, typedInputs } from "../../merge/draft.js";
import type { Submission } from "../../merge/submission.js";
import { isRemoval } from "../../merge/change.js";
import type { Outcome } from "../../save/outcome.js";
import { removeFile, storeFile } from "../../save/upload-storage.js";
import type { AggregateNode, Field, Model } from "../../schema/model.js";
import { findUploadError } from "../../schema/uploads.js";
import type { UserContext } from "../http/user-context.js";

interface PostedFile {
  readonly model: Model;
  readonly field: Field;
  readonly draft: Draft;
  readonly name: string;
  readonly base64: string;
}

/**
 * Stores a form's new files, runs its save, and removes the files that no row refers to. They are stored first, because
 * a slow upload must not hold the transaction's locks.
 */
export async function withUploads(
  ctx: UserContext,
  { node, mine }: Submission,
  save: () => Promise<Outcome>,
): Promise<Outcome> {
  const stored = new Map<PostedFile, string>();
  let outcome: Outcome | undefined;
  try {
    for (const file of listPostedFiles(ctx, node, mine)) {
      const { model, field, draft, name, base64 } = file;
      stored.set(file, await storeFile(model, field, name, Buffer.from(base64, "base64")));
      (draft.paths ??= new Map()).set(field.name, stored.get(file)!);
    }
    return (outcome = await save());
  } finally {
    for (const [file, path] of stored) {
      file.draft.paths!.delete(file.field.name);
      const cleanUp = async (): Promise<unknown> =>
        (await mayBeInUse(ctx, file, path, outcome)) || removeFile(file.field.upload!, path);
      await cleanUp().catch((error: unknown) => ctx.report(error, `The unused upload ${path} could not be removed`));
    }
  }
}

/** Lets a preview show the new files by their names, without storing them. */
export function nameUploads(ctx: UserContext, { node, mine }: Submission): void {
  for (const { draft, field, name } of listPostedFiles(ctx, node, mine)) {
    (draft.paths ??= new Map()).set(field.name, name);
  }
}

function listPostedFiles(ctx: UserContext, node: AggregateNode, draft: Draft): PostedFile[] {
  const { model, children } = node;
  if (draft.removed) return [];
  const own = typedInputs(node).flatMap((input): PostedFile[] => {
    const [field] = input.fields;
    const text = draft.texts.get(input.name) ?? "";
    if (!field.upload || !isChanged(draft, input) || draft.invisible?.has(input.name) || findUploadError(field, text)) {
      return [];
    }
    const { name = "", base64 = "" } = parseFileFacts(text)!;
    return ctx.context.may(draft.base ? "update" : "create", model) ? [{ model, field, draft, name, base64 }] : [];
  });
  return [
    ...own,
    ...children.flatMap((child) => rowsOf(draft, child).flatMap((row) => listPostedFiles(ctx, child, row))),
  ];
}

async function mayBeInUse(
  { site }: UserContext,
  { model, field, draft }: PostedFile,
  path: string,
  outcome: Outcome | undefined,
): Promise<boolean> {
  // A replay can be this very save, if the connection broke while it committed.
  if (outcome?.kind === "replayed") {
    return (await site.repository.find(system, model, [field], [{ [field.name]: path }], [field])).length > 0;
  }
  if (outcome?.kind !== "saved") return outcome?.kind === "uncertain";
  return outcome.changes.some((change) => change.draft === draft && !isRemoval(change) && !!change.set[field.name]);
}
