// An undo is merged over all fields, in an exact text format. This file converts its conflicts to the fields and the
// formats that the user sees.
import { reservedControls } from "../../forms/control-names.js";
import type { Conflict, Side } from "../../../merge/conflict.js";
import type { Difference } from "../../../merge/difference.js";
import { type Snapshot, blankSnapshot } from "../../../merge/snapshot.js";
import { parseInput, textOf } from "../../../schema/inputs.js";
import { type AggregateNode, nodesOf } from "../../../schema/model.js";
import { mask } from "../../../util/redact.js";
import type { Value } from "../../../column-types/value.js";
import { differenceTexts } from "../shared/differences.js";
import { cellOf, columnsOf, rowName, rowTitle } from "../shared/display.js";
import type { ConflictView } from "../form/conflicts.js";
import { type LabelBatch, recordName } from "../shared/labels.js";
import { capitalized } from "../../i18n/translate.js";
import type { HistoryContext } from "../shared/row-changes.js";
import type { Schema } from "../../../schema/schema.js";
import type { ValidationIssue } from "../../../save/validation/issue.js";

export interface ShownConflict {
  readonly conflict: Conflict;
  readonly node: AggregateNode;
  readonly row: Snapshot;
  /** The field's three values: just after the history entry, now, and before the entry. */
  readonly field?: { readonly name: string; readonly texts: readonly [string, string, string] };
  readonly differences: readonly Difference[];
}

/** Converts a conflict for display. `schema` is the schema as the user's role sees it. */
export function asShown(schema: Schema, conflict: Conflict): ShownConflict {
  const { node: exact, draft } = conflict;
  const node = findShownNode(schema, exact);
  const base = draft.base ?? { ...blankSnapshot, texts: draft.texts };
  const name = conflict.kind === "field" ? conflict.input.name : "";
  const reformat = (text: string): string => reformatTexts(node, exact, new Map([[name, text]])).get(name) ?? mask;
  return {
    conflict,
    node,
    row: { ...base, texts: reformatTexts(node, exact, base.texts) },
    field:
      conflict.kind === "field"
        ? { name, texts: [reformat(conflict.base), reformat(conflict.theirs), reformat(draft.texts.get(name) ?? "")] }
        : undefined,
    differences: "differences" in conflict ? conflict.differences.map((each) => toShownDifference(schema, each)) : [],
  };
}

export function wantUndoLabels(labelBatch: LabelBatch, conflicts: readonly ShownConflict[]): LabelBatch {
  for (const { node, row, field, differences } of conflicts) {
    labelBatch.addRow(node, { texts: row.texts }).addDifferences(differences);
    if (field) labelBatch.add(node, field.name, field.texts);
  }
  return labelBatch;
}

export function undoConflictView(
  context: HistoryContext,
  { conflict, node, row, field, differences }: ShownConflict,
): ConflictView {
  const { t, labels } = context;
  const column = columnsOf(node).find(({ name }) => name === field?.name);
  const [was, theirs, mine] =
    field?.texts.map(
      (text) => (column ? cellOf(context, column, text, labels).text : text) || `(${t("value.empty")})`,
    ) ?? [];
  const kind = conflict.kind === "gone" || conflict.kind === "order" ? "stale" : conflict.kind;
  const subject = column?.label ?? ("child" in conflict ? conflict.child.relation.label : t("undo.hiddenField"));
  return {
    name: reservedControls.answerPrefix + conflict.id,
    heading: t(`undo.${kind}`, { row: capitalized(rowName(t, node, row, labels)), subject }),
    was,
    details: differenceTexts(context, differences, labels),
    sides: (["theirs", "mine"] as const).map((side: Side) => ({
      side,
      answer: conflict.answers[side],
      label: t(`undo.${kind}.${side}`),
      value: { theirs, mine }[side],
      checked: conflict.chosen === side,
    })),
  };
}

function findShownNode(schema: Schema, exact: AggregateNode): AggregateNode {
  let top = exact;
  while (top.parent) top = top.parent;
  const root = schema.aggregates.get(top.model.name)!;
  return nodesOf(root).find(({ path }) => path === exact.path) ?? root;
}

function toShownDifference(schema: Schema, difference: Difference): Difference {
  const exact = difference.node;
  const node = findShownNode(schema, exact);
  const place = { node, row: { ...difference.row, texts: reformatTexts(node, exact, difference.row.texts) } };
  if (difference.kind === "links") {
    const link = node.links.find(({ name }) => name === difference.link.name);
    return link ? { ...difference, ...place, link } : { kind: "hidden", ...place };
  }
  if (difference.kind !== "field") return { ...difference, ...place };
  const { name } = difference;
  const [from, to] = [difference.from, difference.to].map((text) =>
    reformatTexts(node, exact, new Map([[name, text]])).get(name),
  );
  return from === undefined || to === undefined ? { kind: "hidden", ...place } : { ...difference, ...place, from, to };
}

/** Converts texts from the format of `exact` to that of `shown`, leaving out those that `shown` has no input for. */
function reformatTexts(
  shown: AggregateNode,
  exact: AggregateNode,
  texts: ReadonlyMap<string, string>,
): Map<string, string> {
  const found = new Map<string, string>();
  for (const input of shown.inputs) {
    const [source, text] = [exact.inputs.find(({ name }) => name === input.name), texts.get(input.name)];
    if (!source || text === undefined) continue;
    const result = parseInput(source, text);
    // A stored value that is invalid for its type is encoded as JSON.
    const values =
      result.kind === "values"
        ? result.values
        : { [input.name]: input.fields.length > 1 ? null : (JSON.parse(text) as Value) };
    found.set(input.name, input.writeOnly ? mask : textOf(input, values));
  }
  return found;
}

/** Names the row that an undo's validation issue is in, and also the field if the user may see it. */
export function issuePlace(
  context: HistoryContext,
  exact: AggregateNode | undefined,
  { draft, subject }: ValidationIssue,
): string {
  if (!exact || !draft) return "";
  const node = findShownNode(context.schema, exact);
  const title = rowTitle(node, reformatTexts(node, exact, draft.texts), context.labels);
  const row = title ? recordName(context.t, node.model, title, "") : node.model.label;
  const members = [...node.inputs, ...node.links, ...node.children.map(({ relation }) => relation)];
  return [capitalized(row), members.find(({ name }) => name === subject)?.label].filter(Boolean).join(" › ");
}
