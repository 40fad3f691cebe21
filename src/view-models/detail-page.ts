import type { Snapshot } from "../graph/snapshot.js";
import type { AggregateNode, Link, Relation } from "../schema/model.js";
import type { Anchor, Context, Page } from "./context.js";
import { cappedCount } from "./counts.js";
import { type Cell, cellOf, linkAnchor, rowTitle, shownColumnsOf, styleOf } from "./display.js";
import { type Labels, keyedName, titleOfTexts } from "./labels.js";
import { relatedTo } from "./related.js";
import { isTabular, isProse } from "./shapes.js";

interface RecordView {
  readonly title: string;
  readonly fields: readonly { readonly label: string; readonly cell: Cell; readonly wide: boolean }[];
  readonly links: readonly { readonly label: string; readonly items: readonly Anchor[]; readonly more?: string }[];
  readonly collections: readonly CollectionView[];
}

interface CollectionView {
  readonly label: string;
  readonly count?: number;
  /** Absent where the rows are shown as cards. */
  readonly headings?: readonly Cell[];
  readonly rows: readonly RecordView[];
  readonly more?: string;
}

export interface DetailPage extends Page {
  readonly record: RecordView;
  readonly edit?: string;
  readonly remove?: string;
  readonly related: readonly (Anchor & { readonly count: string })[];
}

export function detailPage(
  context: Context,
  node: AggregateNode,
  record: Snapshot,
  labels: Labels,
  counts: ReadonlyMap<Relation, number>,
): DetailPage {
  const { t, paths, may } = context;
  const { model } = node;
  return {
    title: titleOfTexts(model, record.texts) || keyedName(t, model, record.key),
    section: model.name,
    crumbs: [{ text: model.pluralLabel, href: paths.list(model) }],
    record: recordView(context, node, record, labels, ""),
    edit: may("update", model) ? paths.form(model, record.key) : undefined,
    remove: may("delete", model) ? paths.remove(model, record.key) : undefined,
    related: [...counts].map(([relation, count]) => ({
      text: relation.label,
      count: cappedCount(t, count),
      href: paths.related(relation.target, relatedTo(node, record.key, relation)),
    })),
  };
}

function recordView(context: Context, node: AggregateNode, row: Snapshot, labels: Labels, title: string): RecordView {
  const more = (name: string, through: Relation | Link): string | undefined =>
    row.partial.includes(name) ? context.paths.related(through.target, relatedTo(node, row.key, through)) : undefined;
  return {
    title,
    fields: shownColumnsOf(node).map((column) => {
      const cell = cellOf(context, column, row.texts.get(column.name) ?? "", labels);
      return {
        label: column.label,
        cell,
        wide: cell.style === "code" || (isProse(column.field) && cell.text.length > 40),
      };
    }),
    links: node.links.map((link) => ({
      label: link.label,
      items: (row.links.get(link.name) ?? []).map((key) => linkAnchor(context, link, key, labels)),
      more: more(link.name, link),
    })),
    collections: node.children.map((child) => {
      const { relation, model } = child;
      const rows = row.children.get(relation.name) ?? [];
      const titleOf = (each: Snapshot, index: number): string =>
        relation.isList
          ? rowTitle(child, each.texts, labels) || context.t("form.numbered", { model: model.label, number: index + 1 })
          : "";
      return {
        label: relation.label,
        count: relation.isList && !row.partial.includes(relation.name) ? rows.length : undefined,
        headings: isTabular(child)
          ? shownColumnsOf(child).map((column) => ({ text: column.label, style: styleOf(column) }))
          : undefined,
        rows: rows.map((each, index) => recordView(context, child, each, labels, titleOf(each, index))),
        more: more(relation.name, relation),
      };
    }),
  };
}
