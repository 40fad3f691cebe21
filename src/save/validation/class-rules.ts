import { type ValidationError, validate } from "class-validator";
import type { Actor } from "../../access/actor.js";
import type { Client, Row } from "../../database/client/client.js";
import { type RowChange, isRemoval } from "../../merge/change.js";
import { writes } from "../../merge/tuples.js";
import type { Model } from "../../schema/model.js";
import { issueAt } from "./issue-collector.js";
import type { ChangeTree } from "../user-code/change-tree.js";
import { runUserCode, userOf } from "../user-code/run.js";
import type { ValidationIssue } from "./issue.js";
import { groupBy } from "../../util/group-by.js";

interface Violation {
  readonly property: string;
  readonly rule: string;
  readonly message: string;
}

/**
 * Validates each merged row against the class in its model's `rules` option. `known` are the issues that the schema
 * checks found. A rule that the row already broke counts only if the save changes that field.
 */
export async function checkClassRules(
  tree: ChangeTree,
  tx: Client,
  actor: Actor,
  known: readonly ValidationIssue[],
): Promise<ValidationIssue[]> {
  const issues: ValidationIssue[] = [];
  const byDraft = groupBy(known, (issue) => issue.draft);
  for (const change of tree.changes) {
    const { model } = change.node;
    const written = model.rules && !isRemoval(change) ? tree.writtenUnder(change) : [];
    if (written.length === 0) continue;
    const check = (record: Row | null): Promise<Violation[]> =>
      findViolations(model, record, { tx, user: userOf(actor) });
    const after = tree.after(change);
    const all = await check(after).catch((error: unknown) => {
      // A rule may throw because it expects a complete record. Ignore that if the record already has issues.
      if (written.some(({ draft }) => byDraft.has(draft))) return [];
      throw error;
    });
    const violations = all.filter(({ property }) => !isFilledLater(change, after, property));
    const untouched = violations.filter(({ property }) => !touches(change, written, property));
    const old = untouched.length > 0 ? await check(tree.before(change)).catch((): Violation[] => []) : [];
    for (const violation of violations) {
      const { property, rule } = violation;
      if (untouched.includes(violation) && old.some((each) => each.property === property && each.rule === rule)) {
        continue;
      }
      const issue = issueAt(change, property, { code: "rule", params: { message: formatMessage(model, violation) } });
      if (!byDraft.get(issue.draft)?.some(({ subject }) => subject === issue.subject)) issues.push(issue);
    }
  }
  return issues;
}

async function findViolations(
  { name, rules: Rules }: Model,
  record: Row | null,
  context: object,
): Promise<Violation[]> {
  if (!Rules || !record) return [];
  const errors = await runUserCode(`models.${name}.rules`, () =>
    validate(Object.assign(new Rules(context), record), { forbidUnknownValues: false }),
  );
  const flatten = ({ constraints = {}, children = [] }: ValidationError): [string, string][] => [
    ...Object.entries(constraints),
    ...children.flatMap(flatten),
  ];
  return errors.flatMap((error) =>
    flatten(error).map(([rule, message]) => ({ property: error.property, rule, message })),
  );
}

/** Whether a new row's value will be generated or set by a hook later, so that it cannot be validated yet. */
function isFilledLater(change: RowChange, record: Row | null, property: string): boolean {
  const field = change.node.model.fields.find(({ name }) => name === property);
  if (change.kind !== "insert" || !field) return false;
  return record?.[property] === undefined || (!!field.filledLater && !writes(change, [field]));
}

function touches(change: RowChange, written: readonly RowChange[], property: string): boolean {
  const field = change.node.model.fields.find(({ name }) => name === property);
  if (field) return writes(change, [field]);
  const child = change.node.children.find(({ relation }) => relation.name === property);
  return change.links.some(({ link }) => link.name === property) || written.some(({ node }) => node === child);
}

/** Replaces the property name at the start of a class-validator message with the label that users know. */
function formatMessage({ fields, relations }: Model, { property, message }: Violation): string {
  const label = [...fields, ...relations].find(({ name }) => name === property)?.label;
  return label && message.startsWith(`${property} `)
    ? `${label}${message.slice(property.length).replace(/\.?$/, ".")}`
    : message;
}
