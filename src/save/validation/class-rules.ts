import { type ValidationError, validate } from "class-validator";
import type { Actor } from "../../access/actor.js";
import type { Client, Row } from "../../database/client/client.js";
import { type RowChange, isRemoval } from "../../merge/change.js";
import { writes } from "../../merge/tuples.js";
import type { Model } from "../../schema/model.js";
import { addTo } from "../../util/add-to.js";
import { issueAt } from "./findings.js";
import type { ChangeTree } from "../user-code/change-tree.js";
import { runUserCode, userOf } from "../user-code/run.js";
import type { ValidationIssue } from "./issue.js";

interface Breach {
  readonly property: string;
  readonly rule: string;
  readonly message: string;
}

/**
 * Holds each merged row against the class that the options attach to its model. `known` are the faults that the
 * schema has found. A rule that the row broke already counts only if the save touches the field that it is on.
 */
export async function checkClassRules(
  tree: ChangeTree,
  tx: Client,
  actor: Actor,
  known: readonly ValidationIssue[],
): Promise<ValidationIssue[]> {
  const issues: ValidationIssue[] = [];
  const byDraft = new Map<ValidationIssue["draft"], ValidationIssue[]>();
  for (const issue of known) addTo(byDraft, issue.draft, issue);
  for (const change of tree.changes) {
    const { model } = change.node;
    const written = model.rules && !isRemoval(change) ? tree.writtenUnder(change) : [];
    if (written.length === 0) continue;
    const judge = (record: Row | null): Promise<Breach[]> => breachesOf(model, record, { tx, user: userOf(actor) });
    const after = tree.after(change);
    const all = await judge(after).catch((error: unknown) => {
      // Rules are written for whole records, and this one has a value missing.
      if (written.some(({ draft }) => byDraft.has(draft))) return [];
      throw error;
    });
    const breaches = all.filter(({ property }) => !isStillToCome(change, after, property));
    const untouched = breaches.filter(({ property }) => !touches(change, written, property));
    const old = untouched.length > 0 ? await judge(tree.before(change)).catch((): Breach[] => []) : [];
    for (const breach of breaches) {
      const { property, rule } = breach;
      if (untouched.includes(breach) && old.some((each) => each.property === property && each.rule === rule)) continue;
      const issue = issueAt(change, property, { code: "rule", params: { message: worded(model, breach) } });
      if (!byDraft.get(issue.draft)?.some(({ subject }) => subject === issue.subject)) issues.push(issue);
    }
  }
  return issues;
}

async function breachesOf({ name, rules: Rules }: Model, record: Row | null, context: object): Promise<Breach[]> {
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

/** A new row's generated values, and those that a hook will set, are not there to be judged. */
function isStillToCome(change: RowChange, record: Row | null, property: string): boolean {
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

/** class-validator's own messages start with the property's name, which a clerk has never seen. */
function worded({ fields, relations }: Model, { property, message }: Breach): string {
  const label = [...fields, ...relations].find(({ name }) => name === property)?.label;
  return label && message.startsWith(`${property} `)
    ? `${label}${message.slice(property.length).replace(/\.?$/, ".")}`
    : message;
}
