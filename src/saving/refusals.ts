import type { Refusal } from "../data/writing/refusal.js";
import { typedInputs } from "../graph/draft.js";
import { writes } from "../graph/tuples.js";
import type { Problem } from "../values/problem.js";
import type { Fault } from "./outcome.js";

/** Puts a refusal that only the database could make on the row, and if possible on the inputs, that caused it. */
export function faultsOf({ reason, row, message }: Refusal): Fault[] {
  const problem = problemOf(reason, message.replace(/^(SQLITE_\w+: )+/, ""));
  if (!row || row.kind === "delete") return [{ problem, draft: row?.draft }];
  const inputs = typedInputs(row.node);
  const changed = inputs.filter((input) => writes(row, input.fields));
  const words = ` ${message.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, " ")} `;
  const named = inputs.filter(({ fields }) =>
    fields.some(({ column }) => words.includes(` ${column.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, " ")} `)),
  );
  const suspects = [named.filter((input) => changed.includes(input)), changed.length === 1 ? changed : [], named].find(
    (each) => each.length > 0,
  );
  return (
    suspects?.map((input) => ({ problem, draft: row.draft, subject: input.name })) ?? [{ problem, draft: row.draft }]
  );
}

function problemOf(reason: Refusal["reason"], message: string): Problem {
  if (reason === "rule") return { code: "refused", params: { reason: message } };
  if (reason === "unique") return { code: "duplicate" };
  return { code: reason === "reference" ? "brokenReference" : reason };
}
