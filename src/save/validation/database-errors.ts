import type { ConstraintError } from "../../database/write/errors.js";
import { typedInputs } from "../../merge/draft.js";
import { writes } from "../../merge/tuples.js";
import { type Model, isLeftToTrigger } from "../../schema/model.js";
import type { ValueError } from "../../column-types/problem.js";
import type { ValidationIssue } from "./issue.js";
import { valueAt } from "../../column-types/value.js";
import { postgresql } from "../../database/dialects/postgresql.js";
import type { RowChange } from "../../merge/change.js";

/** Turns a constraint error into issues on the row, and if possible the inputs, that caused it. */
export function issuesFromConstraintError({
  reason,
  row,
  message,
  problem: given,
}: ConstraintError): ValidationIssue[] {
  const cause = row && findTableCause(reason, message, row);
  if (cause) return [{ problem: cause, draft: row.draft }];
  const problem = given ?? toValueError(reason, message.replace(/^(SQLITE_\w+: )+/, ""), row?.node.model);
  if (!row || row.kind === "delete") return [{ problem, draft: row?.draft }];
  const inputs = typedInputs(row.node);
  const changed = inputs.filter((input) => writes(row, input.fields));
  const nullColumn = nullMessage.exec(message)?.slice(1).find(Boolean);
  const unfilled = inputs.find(
    ({ fields: [field] }) => field.column === nullColumn && (isLeftToTrigger(field) || field.isRefilled),
  );
  if (unfilled) return [{ problem: { code: "required" }, draft: row.draft, subject: unfilled.name }];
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

const nullMessage = /null value in column "(.*?)"|Column '(.*)' cannot be null/;

/** A cause that lies in how the table is set up, and not in anything that the user typed. */
function findTableCause(reason: ConstraintError["reason"], message: string, row: RowChange): ValueError | undefined {
  const { fields, interference, namespace, table } = row.node.model;
  if (reason === "unaddressable") {
    const names = interference?.cancelling[row.kind === "keep" ? "update" : row.kind].join(", ");
    if (interference?.hidesRows) {
      return names ? { code: "cancelledOrDenied", params: { names } } : { code: "deniedByPolicy" };
    }
    return names ? { code: "cancelled", params: { names } } : undefined;
  }
  const counter = fields.find(
    (field) => !writes(row, [field]) && field.sequence?.indexes.some((index) => message.includes(`"${index}"`)),
  );
  if (reason !== "unique" || row.kind !== "insert" || !counter) return undefined;
  const { name } = counter.sequence!;
  const from = [namespace ?? [], table].flat().map(postgresql.quote).join(".");
  const statement = `SELECT setval('${name.replaceAll("'", "''")}', (SELECT max(${postgresql.quote(counter.column)}) FROM ${from}));`;
  return { code: "laggingCounter", params: { name, statement } };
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
