import type { RowCount } from "../../../database/read/row-counts.js";
import type { Snapshot } from "../../../merge/snapshot.js";
import type { AggregateNode, CustomAction, Field, Link, Relation } from "../../../schema/model.js";
import { allowedBulkActions } from "../bulk/actions.js";
import { type ComputedValues, commonStyle, computedCell } from "../shared/computed.js";
import type { Anchor, ViewContext, Page } from "../shared/context.js";
import { rowCountText } from "../shared/counts.js";
import {
  type Cell,
  type Section,
  grouped,
  linkAnchor,
  rowTitle,
  shownColumnsOf,
  storedCellOf,
  styleOf,
  timeZoneLabelOf,
  markEmptyText,
  withRichText,
} from "../shared/display.js";
import { unsupportedColumnsText } from "../shared/drift.js";
import { type Labels, keyedName, titleOfTexts } from "../shared/labels.js";
import { relatedTo } from "../shared/related.js";
import { isTabular, isProse } from "../shared/shapes.js";
import type { DraftOffer } from "../shared/draft-offers.js";

interface FieldView {
  readonly label: string;
  readonly unit: string;
  readonly cell: Cell;
  readonly wide: boolean;
}

interface LinkList {
  readonly label: string;
  readonly items: readonly Anchor[];
  readonly more?: string;
}

interface RecordView {
  readonly title: string;
  /** The record's fields, for a table layout. */
  readonly fields: readonly FieldView[];
  /** The same fields and the links, grouped in sections, for a card layout. */
  readonly sections: readonly Section<FieldView | LinkList>[];
  readonly leftAlone: string;
  readonly collections: readonly CollectionView[];
}

export interface DetailData {
  readonly labels: Labels;
  readonly counts: ReadonlyMap<Relation, RowCount | undefined>;
  readonly additions: ReadonlyMap<Relation, string>;
  readonly computed: ComputedValues;
  /** The custom actions that apply to the record. */
  readonly actions: readonly CustomAction[];
  readonly drafts: readonly DraftOffer[];
}

interface CollectionView {
  readonly label: string;
  readonly count?: number;
  /** Absent where the rows are shown as cards. */
  readonly headings?: readonly (Cell & { readonly unit: string })[];
  readonly rows: readonly RecordView[];
  readonly more?: string;
}

export interface DetailPage extends Page {
  readonly record: RecordView;
  readonly edit?: string;
  readonly remove?: string;
  readonly history?: string;
  readonly related: readonly (Anchor & { readonly count: string; readonly add?: string })[];
  readonly actions: readonly Anchor[];
  readonly drafts: readonly DraftOffer[];
}

export function detailPage(context: ViewContext, node: AggregateNode, record: Snapshot, data: DetailData): DetailPage {
  const { t, paths, may } = context;
  const { model } = node;
  return {
    title: titleOfTexts(model, record.texts) || keyedName(t, model, record.key),
    section: model.name,
    crumbs: [{ text: model.pluralLabel, href: paths.list(model) }],
    record: recordView(context, node, record, data, ""),
    edit: may("update", model) ? paths.form(model, record.key) : undefined,
    remove: may("delete", model) ? paths.remove(model, record.key) : undefined,
    history: model.readOnly ? undefined : paths.timeline(model, record.key),
    actions: allowedBulkActions(context, node).flatMap((bulkAction) =>
      bulkAction.kind === "action" && data.actions.includes(bulkAction.action)
        ? { text: bulkAction.action.label, href: paths.bulk(model, { _do: bulkAction.name, _record: record.key }) }
        : [],
    ),
    drafts: data.drafts,
    related: [...data.counts].map(([relation, count]) => ({
      text: relation.label,
      count: rowCountText(t, count),
      add: data.additions.get(relation),
      href: paths.related(relation.target, relatedTo(node, record.key, relation)),
    })),
  };
}

function recordView(
  context: ViewContext,
  node: AggregateNode,
  row: Snapshot,
  data: DetailData,
  title: string,
): RecordView {
  const { labels } = data;
  const more = (name: string, through: Relation | Link): string | undefined =>
    row.partial.includes(name) ? context.paths.related(through.target, relatedTo(node, row.key, through)) : undefined;
  const stored = shownColumnsOf(node).map((column): [Field | Relation, FieldView] => {
    const { label, field, reference } = column;
    const text = row.texts.get(column.name) ?? "";
    const cell = markEmptyText(
      withRichText(storedCellOf(context, node.model, row.key, column, text, labels), column),
      column,
      row.empty.includes(column.name),
    );
    const wide =
      cell.text !== "" &&
      (cell.style === "code" || cell.html !== undefined || (isProse(field) && cell.text.length > 40));
    return [reference ?? field, { label, unit: timeZoneLabelOf(column), cell, wide }];
  });
  const computed = node.model.computed.map((column): FieldView => ({
    label: column.label,
    unit: "",
    cell: computedCell(context, data.computed, column, row.key),
    wide: false,
  }));
  const links = node.links.map((link): [Relation, LinkList] => [
    link.relation,
    {
      label: link.label,
      items: (row.links.get(link.name) ?? []).map((key) => linkAnchor(context, link, key, labels)),
      more: more(link.name, link),
    },
  ]);
  return {
    title,
    fields: [...stored.map(([, fieldView]) => fieldView), ...computed],
    sections: grouped<FieldView | LinkList>(node.model, [
      ...stored,
      ...computed.map((fieldView) => [undefined, fieldView] as const),
      ...links,
    ]),
    leftAlone: unsupportedColumnsText(context.t, node.model),
    collections: node.children.map((child) => {
      const { relation, model } = child;
      const rows = row.children.get(relation.name) ?? [];
      const titleOf = (each: Snapshot, index: number): string =>
        relation.isList
          ? rowTitle(child, each.texts, labels) || context.t("form.numbered", { model: model.label, number: index + 1 })
          : "";
      const views = rows.map((each, index) => recordView(context, child, each, data, titleOf(each, index)));
      const columns = shownColumnsOf(child).map((column) => ({
        text: column.label,
        unit: timeZoneLabelOf(column),
        style: styleOf(column),
      }));
      const computedHeadings = model.computed.map(({ label }, index) => ({
        text: label,
        unit: "",
        style: commonStyle(views.map(({ fields }) => fields[columns.length + index]?.cell)),
      }));
      return {
        label: relation.label,
        count: relation.isList && !row.partial.includes(relation.name) ? rows.length : undefined,
        headings: isTabular(child) ? [...columns, ...computedHeadings] : undefined,
        rows: views,
        more: more(relation.name, relation),
      };
    }),
  };
}
