import { formatAction } from "../../forms/actions.js";
import { controlName, reservedControls, rowPrefix } from "../../forms/control-names.js";
import { type Draft, newDraft, rowsOf } from "../../../merge/draft.js";
import {
  type AggregateNode,
  type Field,
  type Link,
  type OwnedNode,
  type Relation,
  isOwned,
} from "../../../schema/model.js";
import { singular } from "../../../schema/names.js";
import { inOrder } from "../../../schema/order.js";
import { capitalized } from "../../i18n/translate.js";
import { type Column, type Section, grouped, rowName, rowTitle, shownColumnsOf } from "../shared/display.js";
import { unsupportedColumnsText } from "../shared/drift.js";
import { relatedTo } from "../shared/related.js";
import { isTabular } from "../shared/shapes.js";
import { type Control, type RowPlace, controlId, errorsOf } from "./controls.js";
import { inputControl, fixedControl } from "./field-controls.js";
import type { FormContext } from "./form-data.js";
import { linksControl, fixedLinksControl } from "./picker-controls.js";
import { describeUndoCaveat } from "./undo-caveat.js";
import { computedControl, isLiveColumn } from "./live-controls.js";
import { addTo } from "../../../util/add-to.js";

export interface RowView {
  readonly prefix: string;
  readonly id: string;
  readonly heading: string;
  readonly subtitle: string;
  readonly isNew: boolean;
  readonly errors: readonly string[];
  /** The row's controls, for a table layout. */
  readonly controls: readonly Control[];
  /** The same controls grouped in sections, for a card layout. */
  readonly sections: readonly Section<Control>[];
  readonly asides: readonly Control[];
  readonly leftAlone: string;
  readonly collections: readonly CollectionView[];
  readonly remove?: { readonly name: string; readonly checked: boolean };
  readonly order?: { readonly name: string; readonly rank: number; readonly up: string; readonly down: string };
  readonly move?: { readonly name: string; readonly label: string; readonly targets: readonly NamedRow[] };
}

export interface CollectionView {
  readonly name: string;
  readonly id: string;
  /** The level of the aggregate, which names the template of a new row. */
  readonly path: string;
  readonly label: string;
  readonly help: string;
  readonly single: boolean;
  /** True when there are so many rows that the browser should lay out only the visible ones. */
  readonly long: boolean;
  /** Absent where the rows are shown as cards. */
  readonly headings?: readonly Control[];
  readonly rows: readonly RowView[];
  readonly errors: readonly string[];
  /** The values of the parent that add these rows up. */
  readonly totals: readonly Control[];
  readonly add?: {
    readonly action: string;
    readonly text: string;
    readonly addText: string;
    readonly replaceText: string;
  };
  readonly more?: string;
  /** What an undo could not promise after one of the stored rows is removed. */
  readonly undoCaveat?: string;
}

/** The control prefix and the display names of a row of the form. */
export interface NamedRow {
  readonly prefix: string;
  readonly heading: string;
  /** The row's heading, preceded by the headings of its ancestors. */
  readonly fullName: string;
}

/** Above this many options in total, the "move to" selects are left empty for the client script to fill. */
const maxMoveOptions = 20_000;
const longCollectionRows = 100;

/** Builds the rows of one form. It names them all first, because a row can be moved to any parent. */
export class RowViews {
  readonly names = new Map<Draft, NamedRow>();
  private readonly byNode = new Map<AggregateNode, NamedRow[]>();
  private readonly tabular = new Map<AggregateNode, boolean>();
  private readonly columns = new Map<AggregateNode, Column[]>();

  constructor(
    private readonly context: FormContext,
    root: AggregateNode,
    mine: Draft,
  ) {
    this.name(root, mine, { prefix: "", heading: "", fullName: "" });
  }

  row(place: RowPlace, rank = 1): RowView {
    const { focus, labels, may } = this.context;
    const { node, draft, prefix } = place;
    const heading = this.names.get(draft)?.heading ?? this.formatHeading(node, rank);
    const memberControls = this.buildControls(place);
    const first = focus?.draft === draft && !focus.subject && memberControls.find(([, { kind }]) => kind !== "fixed");
    if (first) first[1] = { ...first[1], autofocus: true };
    const controls = memberControls.map(([, control]) => control);
    const isAside = (control: Control): boolean => control.kind === "fixed" && control.aside;
    const inCard = !this.isTabular(node);
    const totalled = new Map(
      memberControls.map(([member, control]) => [control, this.findTotalled(node, member, control)]),
    );
    return {
      prefix,
      id: `r-${prefix}`,
      heading,
      subtitle: inCard && draft.base && !this.context.isList ? rowTitle(node, draft.base.texts, labels) : "",
      isNew: !draft.base,
      errors: errorsOf(this.context, draft, undefined),
      controls,
      sections: inCard
        ? grouped(
            node.model,
            memberControls.filter(([, control]) => !isAside(control) && !totalled.get(control)),
          )
        : [],
      asides: controls.filter(isAside),
      leftAlone: inCard && !this.context.isEmbedded ? unsupportedColumnsText(this.context.t, node.model) : "",
      collections: node.children.map((child) =>
        this.buildCollection(
          place,
          child,
          controls.filter((control) => totalled.get(control) === child.relation.name),
        ),
      ),
      remove:
        !draft.base || may("delete", node.model)
          ? { name: controlName(prefix, reservedControls.remove), checked: draft.removed }
          : undefined,
      order:
        !node.position || !may("update", node.model)
          ? undefined
          : {
              name: controlName(prefix, node.position.name),
              rank,
              up: formatAction("up", prefix),
              down: formatAction("down", prefix),
            },
      move: this.isEditable(place) ? this.buildMoveControl(place) : undefined,
    };
  }

  private name(node: AggregateNode, draft: Draft, named: NamedRow): void {
    this.names.set(draft, named);
    addTo(this.byNode, node, named);
    for (const child of node.children) {
      for (const [index, row] of rowsOf(draft, child).entries()) {
        const { t, labels, isList } = this.context;
        const heading =
          isList && row.base ? capitalized(rowName(t, child, row.base, labels)) : this.formatHeading(child, index + 1);
        const fullName = named.fullName ? `${named.fullName} › ${heading}` : heading;
        this.name(child, row, { prefix: rowPrefix(named.prefix, child.relation.name, row.id), heading, fullName });
      }
    }
  }

  private formatHeading({ relation }: AggregateNode, number: number): string {
    if (!relation?.isList) return relation?.label ?? "";
    return this.context.t("form.numbered", { model: nounOf(relation), number });
  }

  private isEditable({ node, draft }: RowPlace): boolean {
    return this.context.may(draft.base || this.context.isList ? "update" : "create", node.model);
  }

  private isTabular(node: AggregateNode): boolean {
    const tabular = this.tabular.get(node) ?? (isOwned(node) && isTabular(node));
    this.tabular.set(node, tabular);
    return tabular;
  }

  /** The name of the collection that a value of the root is shown under, unless the options give it a place. */
  private findTotalled(
    { parent, model }: AggregateNode,
    member: Field | Relation | undefined,
    { name }: Control,
  ): string | undefined {
    return parent || (member && model.order.includes(member)) ? undefined : this.context.live?.totals.get(name);
  }

  /** Builds a row's controls, each paired with the field or the relation that it is for, if any. */
  private buildControls(place: RowPlace): [Field | Relation | undefined, Control][] {
    const { node, draft } = place;
    const columns = this.columns.get(node) ?? shownColumnsOf(node);
    this.columns.set(node, columns);
    // A new record has no generated values to show, but a table needs the same cells in every row.
    const inTable = this.isTabular(node);
    const withFixed = draft.base !== undefined || inTable;
    const editable = this.isEditable(place);
    const controls: [Field | Relation, Control][] = [];
    for (const column of columns) {
      const input = editable && node.inputs.find(({ name, readOnly }) => name === column.name && !readOnly);
      const control = input
        ? inputControl(this.context, place, input)
        : (withFixed || isLiveColumn(column)) && fixedControl(this.context, place, column);
      if (control) controls.push([column.reference ?? column.field, control]);
    }
    const computed = (this.context.live ? node.model.computed : []).map((column): [undefined, Control] => [
      undefined,
      computedControl(this.context, place, column),
    ]);
    // A table has no links, and its columns are in order already.
    if (inTable) return computed.length > 0 ? [...controls, ...computed] : controls;
    const links = node.links.map((link): [Relation, Control] => [
      link.relation,
      editable && !link.relation.readOnly
        ? linksControl(this.context, place, link, this.buildMoreLink(place, link.name, link))
        : fixedLinksControl(this.context, place, link),
    ]);
    // A wide control takes a line of its own, and would leave holes among the others.
    const narrow = controls.filter(([, { width, span }]) => width !== "wide" || span);
    const all = [...narrow, ...computed, ...controls.filter((each) => !narrow.includes(each)), ...links];
    return inOrder(node.model, all, ([member]) => [member, ...(member && "fields" in member ? member.fields : [])]);
  }

  private buildCollection(place: RowPlace, child: OwnedNode, totals: readonly Control[]): CollectionView {
    const { t, may } = this.context;
    const { draft, prefix } = place;
    const { relation } = child;
    const name = controlName(prefix, relation.name);
    const inTable = this.isTabular(child);
    const rows = rowsOf(draft, child).map((row, index) =>
      this.row({ node: child, draft: row, prefix: rowPrefix(prefix, relation.name, row.id), inTable }, index + 1),
    );
    const noun = { row: t.inSentence(nounOf(relation)) };
    const [addText, replaceText] = [t("form.add", noun), t("form.replace", noun)];
    const filled = !relation.isList && rows.some((row) => !row.remove?.checked);
    const addable = may("create", child.model) && (relation.isList || rows.every((row) => row.remove));
    return {
      name,
      id: controlId(prefix, relation.name),
      path: child.path,
      label: relation.label,
      help: relation.help ?? "",
      single: !relation.isList,
      long: rows.length > longCollectionRows,
      headings: inTable
        ? this.buildControls({ node: child, draft: newDraft(child, ""), prefix: "" }).map(([, control]) => control)
        : undefined,
      rows,
      errors: errorsOf(this.context, draft, relation.name),
      totals,
      add: addable
        ? { action: formatAction("add", name), text: filled ? replaceText : addText, addText, replaceText }
        : undefined,
      more: this.buildMoreLink(place, relation.name, relation),
      undoCaveat: describeUndoCaveat(this.context, child, rowsOf(draft, child)),
    };
  }

  private buildMoreLink({ node, draft }: RowPlace, name: string, through: Relation | Link): string | undefined {
    // A host's page has no list to link to, and gets an empty address.
    return draft.base?.partial.includes(name)
      ? this.context.paths.related(through.target, relatedTo(node, draft.base.key, through))
      : undefined;
  }

  private buildMoveControl({ node, prefix }: RowPlace): RowView["move"] {
    const { parent } = node;
    let branches = false;
    for (let level = parent; level; level = level.parent) branches ||= level.relation?.isList ?? false;
    if (!parent?.relation || !branches) return undefined;
    const parents = this.byNode.get(parent) ?? [];
    const affordable = parents.length * (this.byNode.get(node)?.length ?? 0) <= maxMoveOptions;
    return {
      name: controlName(prefix, reservedControls.move),
      label: this.context.t("form.moveRow", { parent: this.context.t.inSentence(nounOf(parent.relation)) }),
      targets: affordable ? parents.filter((target) => !prefix.startsWith(`${target.prefix}[`)) : [],
    };
  }
}

const nouns = new WeakMap<Relation, string>();

/**
 * Returns the singular of a relation's label: "Line" for "Lines". Cached, because a long form needs it for every row.
 */
export function nounOf(relation: Relation): string {
  const noun = nouns.get(relation) ?? singular(relation.label);
  nouns.set(relation, noun);
  return noun;
}
