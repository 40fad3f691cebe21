import { type RowChange, join } from "../../merge/change.js";
import type { Draft } from "../../merge/draft.js";
import type { SaveCommand } from "../../save/save-command.js";
import type { Stopped } from "../../save/outcome.js";
import type { AggregateNode } from "../../schema/model.js";
import { valuesOfKey } from "../../schema/row-key.js";
import type { ValueError } from "../../column-types/problem.js";
import type { Progress } from "../../util/progress.js";
import { mask } from "../../util/redact.js";
import type { ImportError, ImportPlan } from "./plan.js";
import type { ValidationIssue } from "../../save/validation/issue.js";

/** Builds the save command for an import plan. An import deletes no rows, so it never confirms a delete impact. */
export function buildSaveCommand(node: AggregateNode, { drafts, joins }: ImportPlan, progress?: Progress): SaveCommand {
  return {
    node,
    keys: drafts.map(({ base }) => base && valuesOfKey(node.model.key, base.key)),
    mineFor: (_theirs, index) => drafts[index]!,
    answers: new Map(),
    accepts: () => false,
    progress,
    adjust(changes) {
      const byDraft = new Map<Draft | undefined, RowChange>(
        joins.length > 0 ? changes.map((change) => [change.draft, change]) : [],
      );
      for (const { from, input, to } of joins) {
        const [change, target] = [byDraft.get(from), byDraft.get(to)];
        const reference = change?.node.inputs.find(({ name }) => name === input)?.reference;
        if (change && reference && target) join(change, reference, target);
      }
    },
  };
}

/** Maps a validation issue to its row and column in the file. */
export function toImportError(
  root: AggregateNode,
  plan: ImportPlan,
  { draft, subject, problem }: ValidationIssue,
): ImportError {
  const { level = "", ...place } = (draft && plan.places.get(draft)) ?? {};
  const node = level
    .split(".")
    .reduce<AggregateNode>(
      (above, name) => above.children.find(({ relation }) => relation.name === name) ?? above,
      root,
    );
  // A key that the file brings has no input, so validation cannot name it. Without params, the error is the database's.
  const [key] = Object.entries(draft?.ownKey ?? {});
  if (key && subject === undefined && problem.code === "duplicate" && problem.params) {
    const text = node.model.key.find(({ name }) => name === key[0])?.codec.show(key[1] ?? null);
    return { ...place, column: plan.headings.get(`${level}/${key[0]}`), text, problem: { code: "taken" } };
  }
  const input = node.inputs.find(({ name }) => name === subject);
  const column = plan.headings.get(`${level}/${subject}`);
  const text = column === undefined || input?.fields[0].widget === "file" ? undefined : draft?.texts.get(subject ?? "");
  const label =
    input?.label ??
    [...node.links, ...node.children.map(({ relation }) => relation)].find(({ name }) => name === subject)?.label;
  const missing = column === undefined && problem.code === "required";
  return {
    ...place,
    column: column ?? label,
    text: text && input?.writeOnly ? mask : text?.slice(0, 200),
    problem: missing ? { code: "noColumn" } : problem,
  };
}

/** The reasons why a confirmed import was not saved. Empty when the cause was a database failure. */
export function toImportErrors(root: AggregateNode, plan: ImportPlan, outcome: Stopped): ImportError[] {
  const conflicts = outcome.conflicts.map((conflict): ValidationIssue => {
    const { draft } = conflict;
    if (conflict.kind !== "field") {
      return { draft, problem: { code: conflict.kind === "gone" ? "deletedSince" : "changedSince" } };
    }
    const { input, theirs } = conflict;
    const isPlain = !input.writeOnly && input.fields[0].widget !== "file" && theirs !== "";
    const problem: ValueError = isPlain
      ? { code: "setSince", params: { value: theirs.slice(0, 200) } }
      : { code: "changedSince" };
    return { draft, subject: input.name, problem };
  });
  return [...conflicts, ...(outcome.kind === "invalid" ? outcome.issues : [])].map((issue) =>
    toImportError(root, plan, issue),
  );
}
