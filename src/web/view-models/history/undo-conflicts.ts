// An undo is merged over every field, spelt exactly. Its conflicts are told in the fields and spelling that the user knows.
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
  /** As the entry left it, as it is now, and as it was before. */
  readonly field?: { readonly name: string; readonly texts: readonly [string, string, string] };
  readonly differences: readonly Difference[];
}

/** `schema` is the role's. */
export function asShown(schema: Schema, conflict: Conflict): ShownConflict {
  const { node: exact, draft } = conflict;
  const node = shownNode(schema, exact);
  const base = draft.base ?? { ...blankSnapshot, texts: draft.texts };
  const name = conflict.kind === "field" ? conflict.input.name : "";
  const spelt = (text: string): string => reformatDates(node, exact, new Map([[name, text]])).get(name) ?? mask;
  return {
    conflict,
    node,
    row: { ...base, texts: reformatDates(node, exact, base.texts) },
    field:
      conflict.kind === "field"
        ? { name, texts: [spelt(conflict.base), spelt(conflict.theirs), spelt(draft.texts.get(name) ?? "")] }
        : undefined,
    differences: "differences" in conflict ? conflict.differences.map((each) => shownDifference(schema, each)) : [],
  };
}

export function wantUndoLabels(wanted: LabelBatch, conflicts: readonly ShownConflict[]): LabelBatch {
  for (const { node, row, field, differences } of conflicts) {
    wanted.addRow(node, { texts: row.texts }).addDifferences(differences);
    if (field) wanted.add(node, field.name, field.texts);
  }
  return wanted;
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

function shownNode(schema: Schema, exact: AggregateNode): AggregateNode {
  let top = exact;
  while (top.parent) top = top.parent;
  const root = schema.aggregates.get(top.model.name)!;
  return nodesOf(root).find(({ path }) => path === exact.path) ?? root;
}

function shownDifference(schema: Schema, difference: Difference): Difference {
  const exact = difference.node;
  const node = shownNode(schema, exact);
  const place = { node, row: { ...difference.row, texts: reformatDates(node, exact, difference.row.texts) } };
  if (difference.kind === "links") {
    const link = node.links.find(({ name }) => name === difference.link.name);
    return link ? { ...difference, ...place, link } : { kind: "hidden", ...place };
  }
  if (difference.kind !== "field") return { ...difference, ...place };
  const { name } = difference;
  const [from, to] = [difference.from, difference.to].map((text) =>
    reformatDates(node, exact, new Map([[name, text]])).get(name),
  );
  return from === undefined || to === undefined ? { kind: "hidden", ...place } : { ...difference, ...place, from, to };
}

/** Leaves out what `shown` has no input for. */
function reformatDates(
  shown: AggregateNode,
  exact: AggregateNode,
  texts: ReadonlyMap<string, string>,
): Map<string, string> {
  const found = new Map<string, string>();
  for (const input of shown.inputs) {
    const [source, text] = [exact.inputs.find(({ name }) => name === input.name), texts.get(input.name)];
    if (!source || text === undefined) continue;
    const result = parseInput(source, text);
    // What is no value of its type is in JSON's quotes.
    const values =
      result.kind === "values"
        ? result.values
        : { [input.name]: input.fields.length > 1 ? null : (JSON.parse(text) as Value) };
    found.set(input.name, input.writeOnly ? mask : textOf(input, values));
  }
  return found;
}

/** Names the row, and if the user knows of it the field, that a fault of an undo lies in. */
export function issuePlace(
  context: HistoryContext,
  exact: AggregateNode | undefined,
  { draft, subject }: ValidationIssue,
): string {
  if (!exact || !draft) return "";
  const node = shownNode(context.schema, exact);
  const title = rowTitle(node, reformatDates(node, exact, draft.texts), context.labels);
  const row = title ? recordName(context.t, node.model, title, "") : node.model.label;
  const members = [...node.inputs, ...node.links, ...node.children.map(({ relation }) => relation)];
  return [capitalized(row), members.find(({ name }) => name === subject)?.label].filter(Boolean).join(" › ");
}
