import { shownTypeOf } from "../../../column-types/column-type.js";
import { reservedControls } from "../../forms/control-names.js";
import type { Conflict, Side } from "../../../merge/conflict.js";
import { type Draft, isOpaque } from "../../../merge/draft.js";
import type { Snapshot } from "../../../merge/snapshot.js";
import type { AggregateNode } from "../../../schema/model.js";
import { differenceTexts } from "../shared/differences.js";
import { cellOf, rowName, rowTitle, inputColumn } from "../shared/display.js";
import { type LabelBatch, keyedName } from "../shared/labels.js";
import { capitalized } from "../../i18n/translate.js";
import { controlId } from "./controls.js";
import type { FormContext } from "./form-data.js";
import { markDifferentWords, type TextPart } from "./marked-words.js";
import type { NamedRow } from "./rows.js";

export interface ConflictView {
  readonly name: string;
  readonly heading: string;
  /** A link to the control or the row that is in conflict. */
  readonly href?: string;
  readonly was?: string;
  /** Who made the other change, and how to keep some of both. */
  readonly hint?: string;
  readonly details: readonly string[];
  readonly sides: readonly {
    readonly side: Side;
    readonly answer: string;
    readonly label: string;
    readonly value?: string;
    /** The value again, with the words marked that the other side lacks. */
    readonly parts?: readonly TextPart[];
    readonly checked: boolean;
  }[];
}

/** The texts that describe one conflict. `theirs` and `mine` are set when there are two values to compare. */
interface ConflictTexts {
  readonly heading: string;
  readonly was?: string;
  readonly theirs?: string;
  readonly mine?: string;
  readonly details?: readonly string[];
}

export function collectConflictLabels(labelBatch: LabelBatch, conflicts: readonly Conflict[]): LabelBatch {
  for (const conflict of conflicts) {
    if (conflict.kind === "field") labelBatch.add(conflict.node, conflict.input.name, [conflict.theirs]);
    if (conflict.kind === "occupied") labelBatch.addRow(conflict.child, conflict.theirs);
    if ("differences" in conflict) labelBatch.addDifferences(conflict.differences);
  }
  return labelBatch;
}

export function conflictView(
  context: FormContext,
  conflict: Conflict,
  names: ReadonlyMap<Draft, NamedRow>,
): ConflictView {
  const { t } = context;
  const { kind } = conflict;
  const named = names.get(conflict.draft);
  const conflictTexts = describeConflict(context, conflict, names);
  const labelOf = (side: Side): string => {
    if (kind === "gone" || kind === "kept" || kind === "stale") return t(`conflict.${kind}.${side}`);
    return t(side === "mine" ? "conflict.useMine" : "conflict.keepTheirs");
  };
  const subject =
    kind === "field" ? conflict.input.name : "child" in conflict ? conflict.child.relation.name : undefined;
  const isText =
    kind === "field" &&
    !conflict.input.reference &&
    !isOpaque(conflict.input) &&
    !!shownTypeOf(conflict.input.fields[0].type).mergeEdits;
  const parts = isText ? markDifferentWords(conflictTexts.theirs ?? "", conflictTexts.mine ?? "") : undefined;
  const author = context.authors?.get(conflict);
  const hints = [author && t("conflict.author", author), parts && t("conflict.blend", { choice: labelOf("mine") })];
  return {
    name: reservedControls.answerPrefix + conflict.id,
    heading: conflictTexts.heading,
    href: subject ? `#${controlId(named?.prefix ?? "", subject)}` : named?.prefix ? `#r-${named.prefix}` : undefined,
    was: conflictTexts.was,
    details: conflictTexts.details ?? [],
    hint: hints.filter(Boolean).join(" "),
    sides: (["theirs", "mine"] as const)
      .filter((side) => side === "theirs" || kind !== "gone" || context.may("create", conflict.node.model))
      .map((side) => ({
        side,
        answer: conflict.answers[side],
        label: labelOf(side),
        value: conflictTexts[side],
        parts: parts?.[side],
        checked: conflict.chosen === side,
      })),
  };
}

function describeConflict(
  context: FormContext,
  conflict: Conflict,
  names: ReadonlyMap<Draft, NamedRow>,
): ConflictTexts {
  const { t, labels } = context;
  const { node, draft } = conflict;
  const row = draft.base ? rowName(t, node, draft.base, labels) : (names.get(draft)?.fullName ?? "");
  const inRow = (what: string): string => (node.parent ? t("difference.inRow", { row: capitalized(row), what }) : what);
  const titleOf = (level: AggregateNode, each: Snapshot): string =>
    rowTitle(level, each.texts, labels) || keyedName(t, level.model, each.key);
  switch (conflict.kind) {
    case "field": {
      const { name, label } = conflict.input;
      const show = (text: string): string =>
        cellOf(context, inputColumn(conflict.input), text, labels).text || `(${t("value.empty")})`;
      const heading = inRow(t("conflict.field", { field: label }));
      return {
        heading,
        was: show(conflict.base),
        theirs: show(conflict.theirs),
        mine: show(draft.texts.get(name) ?? ""),
      };
    }
    case "gone":
      return {
        heading: t("conflict.gone", { row }),
        details:
          draft.base && !node.model.softDelete && !isRestorable(node, draft.base) ? [t("conflict.gone.partly")] : [],
      };
    case "kept":
    case "stale":
      return {
        heading: t(`conflict.${conflict.kind}`, { row }),
        details: differenceTexts(context, conflict.differences, labels),
      };
    case "move": {
      const level = node.parent ?? node;
      const [parent, named] =
        [...names].find(([each]) => each.children.get(node.relation?.name ?? "")?.includes(draft)) ?? [];
      const mine = parent?.base ? titleOf(level, parent.base) : named?.fullName;
      return {
        heading: t("conflict.move", { row }),
        was: titleOf(level, conflict.base),
        theirs: titleOf(level, conflict.theirs),
        mine,
      };
    }
    case "order": {
      const list = (rows: readonly Snapshot[]): string => rows.map((each) => titleOf(conflict.child, each)).join(", ");
      const heading = inRow(t("conflict.order", { collection: conflict.child.relation.label }));
      return { heading, was: list(conflict.base), theirs: list(conflict.theirs), mine: list(conflict.mine) };
    }
    case "occupied": {
      const { child } = conflict;
      const summary = (texts: ReadonlyMap<string, string> | undefined): string =>
        child.inputs
          .map((input) => cellOf(context, inputColumn(input), texts?.get(input.name) ?? "", labels).text)
          .filter(Boolean)
          .join(", ");
      const mine = draft.children.get(child.relation.name)?.findLast((each) => !each.removed);
      return {
        heading: inRow(t("conflict.occupied", { collection: child.relation.label })),
        theirs: summary(conflict.theirs.texts),
        mine: summary(mine?.texts),
      };
    }
  }
}

/**
 * Whether the form alone can recreate a deleted row in full. A form lacks files, secrets, hidden fields, and the rows
 * and links beyond its size limit.
 */
function isRestorable(node: AggregateNode, row: Snapshot): boolean {
  const files = node.model.fields.some(
    ({ name, type, widget, secret }) => (widget === "file" || secret || type.item?.isBinary) && row.texts.get(name),
  );
  const children = node.children.every((child) =>
    (row.children.get(child.relation.name) ?? []).every((each) => isRestorable(child, each)),
  );
  return children && !files && row.digest === "" && row.partial.length === 0;
}
