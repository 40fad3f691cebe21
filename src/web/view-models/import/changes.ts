import { without } from "../../../merge/difference.js";
import { chosenBlank, type Draft, isChanged, rowsOf, walk } from "../../../merge/draft.js";
import { isReordered } from "../../../merge/merge-order.js";
import type { AggregateNode } from "../../../schema/model.js";
import type { ImportPlan } from "../../../transfer/import/plan.js";
import { addTo } from "../../../util/add-to.js";
import type { ViewContext } from "../shared/context.js";
import { type Column, cellOf, columnsOf, linkAnchor, rowTitle } from "../shared/display.js";
import { type Labels, LabelBatch, keyText } from "../shared/labels.js";

/** A new row has no `from`. */
export interface ChangeLine {
  readonly label: string;
  readonly from?: string;
  readonly to: string;
}

export interface RecordChanges {
  readonly row: number;
  readonly title: string;
  /** Absent for a new record. */
  readonly key?: string;
  readonly lines: readonly ChangeLine[];
}

/** Collects the labels that a preview needs. Only changed links need one, however many links a record has. */
export function wantedFor(root: AggregateNode, plan: ImportPlan, drafts: readonly Draft[]): LabelBatch {
  const labelBatch = new LabelBatch();
  for (const top of drafts) {
    walk(root, top, (node, draft) => {
      if (!plan.places.has(draft)) return;
      for (const { texts } of [draft, draft.base ?? draft]) labelBatch.addRow(node, { texts });
      for (const { name } of node.links) labelBatch.add(node, name, diffLinks(draft, name).flat());
    });
  }
  return labelBatch;
}

/** Lists what the drafts change. With `exact`, values are formatted as in a form, and each reference shows its key. */
export function collectChanges(
  context: ViewContext,
  root: AggregateNode,
  plan: ImportPlan,
  drafts: readonly Draft[],
  labels: Labels,
  exact: boolean,
): RecordChanges[] {
  const { t } = context;
  const joins = new Map<Draft, ImportPlan["joins"]>();
  for (const join of plan.joins) addTo(joins, join.from, join);
  const formatValue = (column: Column, text: string): string => {
    const { field, reference } = column;
    if (exact && !reference && !field.secret && field.widget !== "file") return text;
    const label = cellOf(context, column, text, labels).text;
    return exact && reference && label !== text ? `${label} (#${text})` : label;
  };

  const buildLines = (node: AggregateNode, draft: Draft, labelPrefix: string): ChangeLine[] => {
    const { base, ownKey = {} } = draft;
    const values = columnsOf(node).flatMap((column): ChangeLine[] => {
      const { name, field } = column;
      const input = node.inputs.find((each) => each.name === name);
      const [label, from] = [labelPrefix + column.label, base && formatValue(column, base.texts.get(name) ?? "")];
      const target = joins.get(draft)?.find((join) => join.input === name)?.to;
      if (target) return [{ label, from, to: t("import.newRecord", { row: String(plan.places.get(target)?.row) }) }];
      if (Object.hasOwn(ownKey, name)) return [{ label, to: field.typed.show(ownKey[name] ?? null) }];
      const blank = input && chosenBlank(draft, input);
      if (blank) return [{ label, from, to: exact && blank === "empty" ? "" : t(`import.blank.${blank}`) }];
      return input && isChanged(draft, input)
        ? [{ label, from, to: formatValue(column, draft.texts.get(name) ?? "") }]
        : [];
    });
    const links = node.links.flatMap((link) =>
      diffLinks(draft, link.name).flatMap((keys, side): ChangeLine[] => {
        const to = keys.map((key) => linkAnchor(context, link, key, labels).text).join(", ");
        return to
          ? [{ label: labelPrefix + t(side === 0 ? "history.linked" : "history.unlinked", { link: link.label }), to }]
          : [];
      }),
    );
    const rows = node.children.flatMap((child) => [
      ...(isReordered(draft, child) ? [{ label: labelPrefix + child.relation.label, to: t("import.reordered") }] : []),
      ...rowsOf(draft, child).flatMap((row, index): ChangeLine[] => {
        if (!plan.places.has(row)) return [];
        const name =
          labelPrefix +
          (child.relation.isList
            ? t("form.numbered", { model: child.model.label, number: index + 1 })
            : child.relation.label);
        return [...(row.base ? [] : [{ label: name, to: t("form.new") }]), ...buildLines(child, row, `${name} › `)];
      }),
    ]);
    return [...values, ...links, ...rows];
  };

  return drafts.map((draft) => ({
    row: plan.places.get(draft)?.row ?? 0,
    key: draft.base?.key,
    title: rowTitle(root, (draft.base ?? draft).texts, labels) || keyText(draft.base?.key ?? ""),
    lines: buildLines(root, draft, ""),
  }));
}

function diffLinks({ links, base }: Draft, name: string): [added: string[], removed: string[]] {
  const [now, before] = [links.get(name) ?? [], base?.links.get(name) ?? []];
  return [without(now, before), without(before, now)];
}
