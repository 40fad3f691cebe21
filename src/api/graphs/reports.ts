// Turns the outcome of a failed save into the errors that the graph API throws.

import { toPlain } from "../../database/query/convert.js";
import type { Conflict } from "../../merge/conflict.js";
import type { Draft } from "../../merge/draft.js";
import type { Stopped } from "../../save/outcome.js";
import { join } from "../../save/graphs/plain-rows.js";
import { parseInput } from "../../schema/inputs.js";
import type { Input } from "../../schema/model.js";
import type { ValueError } from "../../column-types/problem.js";
import { problemText, translate } from "../../web/i18n/translate.js";
import { ConflictError, type GraphConflict, type GraphProblem, ValidationError } from "../../save/graphs/errors.js";

const conflictMessages: Readonly<Record<Conflict["kind"], string>> = {
  field: "Someone else changed this too.",
  gone: "Someone else deleted this row.",
  kept: "Someone else changed a row that is removed here, or added to it.",
  move: "Someone else moved this row elsewhere.",
  order: "Someone else reordered these rows otherwise.",
  occupied: "Someone else added one too, and there can be only one.",
  stale: "Someone else changed this record, and its model is strict.",
};

export function problemAt(path: string, problem: ValueError): GraphProblem {
  return { path, code: problem.code, message: problemText(translate, problem) };
}

/** Builds the error for a save that stopped. `paths` gives each row's path in the graph that the caller passed. */
export function toGraphError(outcome: Stopped, paths: ReadonlyMap<Draft | undefined, string>): Error {
  if (outcome.kind === "invalid") {
    return new ValidationError(
      outcome.issues.map(({ draft, subject, problem }) => problemAt(join(paths.get(draft) ?? "", subject), problem)),
    );
  }
  if (outcome.kind === "unconfirmed") return new ValidationError([problemAt("", { code: "notInOriginal" })]);
  if (outcome.kind === "blocked") {
    const blocks = outcome.impact.impacts.filter(({ effect }) => effect === "block");
    const tables = outcome.impact.tables.filter(({ effect }) => effect === "block");
    return new ValidationError([
      ...blocks.map(({ model, relation, count }) =>
        problemAt("", { code: "inUse", params: { count, model: model.name, target: relation.target.name } }),
      ),
      ...tables.map(({ table, count }) =>
        problemAt("", { code: "inUse", params: { count, model: table, target: "row" } }),
      ),
    ]);
  }
  return new ConflictError(outcome.conflicts.map((conflict) => conflictAt(paths.get(conflict.draft) ?? "", conflict)));
}

function conflictAt(path: string, conflict: Conflict): GraphConflict {
  const { kind, draft } = conflict;
  const message = conflictMessages[kind];
  if (conflict.kind !== "field") {
    return { path: join(path, "child" in conflict ? conflict.child.relation.name : ""), kind, message };
  }
  const { input } = conflict;
  const [base, mine, theirs] = [conflict.base, draft.texts.get(input.name) ?? "", conflict.theirs].map((text) =>
    toPlainValue(input, text),
  );
  return { path: join(path, input.name), kind, message, base, mine, theirs };
}

/** Converts an input's text to a plain value. A reference of several columns becomes an object with one entry each. */
function toPlainValue(input: Input, text: string): unknown {
  const result = parseInput(input, text);
  if (result.kind === "problem") return text;
  const entries = input.fields.map(({ name, type }) => [name, toPlain(type, result.values[name] ?? null)] as const);
  return entries.length === 1 ? entries[0]?.[1] : Object.fromEntries(entries);
}
