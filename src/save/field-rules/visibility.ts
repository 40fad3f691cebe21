import type { Actor } from "../../access/actor.js";
import { valueAt } from "../../column-types/value.js";
import { type RowChange, amend } from "../../merge/change.js";
import { tupleAfter, writes } from "../../merge/tuples.js";
import { type Settable, emptyValueOf } from "../../schema/inputs.js";
import type { Field } from "../../schema/model.js";
import { findInitialValues } from "../records/given-values.js";
import { issueAt } from "../validation/issue-collector.js";
import type { ValidationIssue } from "../validation/issue.js";

/**
 * Keeps a save from writing a field that is not visible. A form leaves such a field out, so a value arrives here only
 * from an import or bulk work, or because someone else's change hid the field. Dropping it would lose an edit.
 */
export async function keepUnwritten(actor: Actor, change: RowChange, settable: Settable): Promise<ValidationIssue[]> {
  const { fields, name } = settable;
  const isGiven = (field: Field): boolean =>
    writes(change, [field]) &&
    !change.automatic.includes(field.name) &&
    !(change.kind === "insert" && isEmptyOrDefault(change, field));
  if (fields.some(isGiven) && !(change.kind === "insert" && change.draft?.base)) {
    return [issueAt(change, name, { code: "notVisible" })];
  }
  const lacksValue = (field: Field): boolean => !field.optional && tupleAfter(change, [field]).includes(null);
  if (change.kind === "insert" && fields.some(lacksValue)) {
    const initial = await findInitialValues(actor, change.node.model, settable);
    amend(change, initial ?? { [name]: emptyValueOf(fields[0]!) ?? null });
  }
  return [];
}

function isEmptyOrDefault({ set }: RowChange, field: Field): boolean {
  const { name, codec, default: fallback } = field;
  const neutral = [null, emptyValueOf(field) ?? null, fallback?.kind === "literal" ? fallback.value : null];
  return neutral.some((value) => codec.show(value) === codec.show(valueAt(set, name) ?? null));
}

/** Whether a stored row leaves a field blank that must be filled in while it is visible. */
export function isLeftBlank(change: RowChange, { input }: Settable): boolean {
  if (!input || input.optional || change.kind === "insert" || writes(change, input.fields)) return false;
  const [value] = tupleAfter(change, input.fields);
  return value === null || (value === "" && input.fields[0].blank === undefined);
}
