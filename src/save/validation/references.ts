import { may, system } from "../../access/actor.js";
import { type RowChange, isRemoval } from "../../merge/change.js";
import { isChanged } from "../../merge/draft.js";
import { finalTuple, isPending, takesValues } from "../../merge/tuples.js";
import { type Field, type Input, type Link, type Model, isSoftDeleted } from "../../schema/model.js";
import { hasNull, keyOf, valuesOfKeys, distinctBy } from "../../schema/row-key.js";
import { addTo } from "../../util/add-to.js";
import { type Values, valueAt } from "../../column-types/value.js";
import { IssueCollector, type SaveContext, knownValues } from "./issue-collector.js";

/**
 * Checks that every new reference and link points to a row that the user can see and that will still exist after the
 * save. A restored row only regains its old references, so it may point to any row in the database.
 */
export async function checkReferences(
  context: SaveContext,
  changes: readonly RowChange[],
  restoring: boolean,
): Promise<IssueCollector> {
  const isRestored = ({ kind }: RowChange): boolean => restoring && kind === "insert";
  const issues = new IssueCollector();
  await check(
    context,
    changes.filter((change) => !isRestored(change)),
    { changes, issues, restoring, includesHiddenAndDeleted: false },
  );
  await check(context, changes.filter(isRestored), { changes, issues, restoring, includesHiddenAndDeleted: true });
  return issues;
}

interface CheckState {
  readonly changes: readonly RowChange[];
  readonly issues: IssueCollector;
  /** An undo puts a guessed reference back as it was, even if it points nowhere. */
  readonly restoring: boolean;
  readonly includesHiddenAndDeleted: boolean;
}

/** Whether a guessed reference holds what stands for no record: its 0, or the default of a column outside the key. */
function isNone(change: RowChange, { fields }: Input): boolean {
  const [{ blank, default: fallback }] = fields;
  const [value] = finalTuple(change, fields);
  const isDefault = fallback?.kind === "literal" && value === fallback.value;
  return (blank !== undefined && value === blank) || (isDefault && !change.node.model.key.includes(fields[0]));
}

async function check(context: SaveContext, toCheck: readonly RowChange[], state: CheckState): Promise<void> {
  const { issues } = state;
  const references = new Map<Input, { change: RowChange; target: Values }[]>();
  const links = new Map<Link, { change: RowChange; keys: readonly string[] }[]>();
  for (const change of toCheck) {
    for (const { link, added } of change.links) addTo(links, link, { change, keys: added });
    for (const input of change.node.inputs) {
      if (!input.reference || !takesValues(change, input.fields) || change.unreadable.has(input)) continue;
      if (input.reference.isGuessed && (state.restoring || isNone(change, input))) continue;
      if (change.image?.unchecked.includes(input.reference)) continue;
      const target = knownValues(input.reference.references, finalTuple(change, input.fields));
      if (hasSharedColumnMismatch(change, input)) issues.add(change, input, { code: "mismatchedReference" });
      else if (target) addTo(references, input, { change, target });
    }
  }
  for (const [input, uses] of references) {
    const { target: model, references: by } = input.reference!;
    const existing = await findSurvivingKeys(
      context,
      model,
      by,
      uses.map(({ target }) => target),
      state,
    );
    for (const { change, target } of uses) {
      if (!existing.has(keyOf(by, target))) issues.add(change, input, { code: "missingReference" });
    }
  }
  for (const [{ name, target }, uses] of links) {
    const existing = await findSurvivingKeys(
      context,
      target,
      target.key,
      valuesOfKeys(
        target.key,
        uses.flatMap(({ keys }) => keys),
      ),
      state,
    );
    for (const { change, keys } of uses) {
      if (keys.some((key) => !existing.has(key))) {
        issues.elsewhere.push({ problem: { code: "missingReference" }, draft: change.draft, subject: name });
      }
    }
  }
}

async function findSurvivingKeys(
  { repository, actor }: SaveContext,
  model: Model,
  by: readonly Field[],
  wanted: readonly Values[],
  { changes, includesHiddenAndDeleted }: CheckState,
): Promise<Set<string>> {
  // If the user may not view the model, a hook or a scope set the reference, so look it up without their scope.
  const rows = await repository.find(
    includesHiddenAndDeleted || !may(actor, "view", model) ? system : actor,
    model,
    by,
    distinctBy(by, wanted),
  );
  const keys = new Set(
    rows.filter((row) => includesHiddenAndDeleted || !isSoftDeleted(model, row)).map((row) => keyOf(by, row)),
  );
  for (const change of changes) {
    if (isRemoval(change) && change.node.model === model) keys.delete(keyOf(by, change.before));
  }
  for (const change of changes.filter(({ kind, node }) => kind === "insert" && node.model === model)) {
    const values = knownValues(by, finalTuple(change, by));
    if (values) keys.add(keyOf(by, values));
  }
  return keys;
}

/**
 * Whether a composite reference disagrees on a column, such as a tenant id, that it shares with the parent key or
 * another reference. Choosing a record for one reference must not change another that shares a column.
 */
function hasSharedColumnMismatch(change: RowChange, input: Input): boolean {
  const { draft, kind } = change;
  const final = finalTuple(change, input.fields);
  const picked = draft !== undefined && (kind === "insert" || isChanged(draft, input));
  return input.fields.some((field, index) => {
    const set = valueAt(change.set, field.name);
    const value = final[index] ?? null;
    if (set === undefined || (!picked && input.fields.length === 1)) return false;
    if (picked) return set !== null && (isPending(value) || field.codec.show(value) !== field.codec.show(set));
    return (
      !hasNull(input.fields, change.before) &&
      field.codec.show(set) !== field.codec.show(valueAt(change.before, field.name) ?? null)
    );
  });
}
