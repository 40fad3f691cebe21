import type { ConstraintError } from "../../database/write/errors.js";
import { typedInputs } from "../../merge/draft.js";
import { writes } from "../../merge/tuples.js";
import type { Model } from "../../schema/model.js";
import type { ValueError } from "../../column-types/problem.js";
import type { ValidationIssue } from "./issue.js";
import { valueAt } from "../../column-types/value.js";

/** Turns a constraint error into issues on the row, and if possible the inputs, that caused it. */
export function issuesFromConstraintError({
  reason,
  row,
  message,
  problem: given,
}: ConstraintError): ValidationIssue[] {
  const problem = given ?? toValueError(reason, message.replace(/^(SQLITE_\w+: )+/, ""), row?.node.model);
  if (!row || row.kind === "delete") return [{ problem, draft: row?.draft }];
  const inputs = typedInputs(row.node);
  const changed = inputs.filter((input) => writes(row, input.fields));
  const words = ` ${message.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, " ")} `;
  const named = inputs.filter(({ fields }) =>
    fields.some(({ column }) => words.includes(` ${column.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, " ")} `)),
  );
  // PostgreSQL quotes a value that it cannot parse, and does not name its column.
  const quoted = changed.filter(({ fields: [{ name, codec }] }) =>
    message.endsWith(`: "${codec.show(valueAt(row.set, name) ?? null)}"`),
  );
  const likelyInputs = [
    quoted,
    named.filter((input) => changed.includes(input)),
    changed.length === 1 ? changed : [],
    named,
  ].find((each) => each.length > 0);
  return (
    likelyInputs?.map((input) => ({ problem, draft: row.draft, subject: input.name })) ?? [
      { problem, draft: row.draft },
    ]
  );
}

function toValueError(reason: ConstraintError["reason"], message: string, model: Model | undefined): ValueError {
  if (reason === "rule") {
    return { code: "refused", params: { reason: message }, cause: describeFailedCheck(message, model) };
  }
  if (reason === "unique") return { code: "duplicate" };
  return { code: reason === "reference" ? "brokenReference" : reason };
}

const checkMessage =
  /CHECK constraint failed: (.*)|violates check constraint "(.*)"|CONSTRAINT `(.*?)` failed|Check constraint '(.*)' is/s;
const bounds = { ">": "notAbove", ">=": "notAtLeast", "<": "notBelow", "<=": "notAtMost" } as const;

/** Describes a failed CHECK. SQLite reports its SQL, which users should not see; a simple bound is put into words. */
function describeFailedCheck(message: string, model: Model | undefined): ValueError | undefined {
  const rule = checkMessage.exec(message)?.slice(1).find(Boolean);
  if (rule === undefined) return undefined;
  const [, sign, bound = ""] = /^\w+([<>]=?)(-?[\d.]+)$/.exec(rule.replace(/[\s"`[\]()]/g, "")) ?? [];
  if (sign && !/\w\(/.test(rule)) return { code: bounds[sign as keyof typeof bounds], params: { bound } };
  // For an expression that starts with a quoted column, SQLite reports only that column, which is not a rule name.
  const isName =
    /^(?!CONSTRAINT_\d|.*_chk_\d+$)[\w.]+$/.test(rule) && !model?.fields.some(({ column }) => column === rule);
  return isName ? { code: "namedCheck", params: { rule } } : { code: "check" };
}
