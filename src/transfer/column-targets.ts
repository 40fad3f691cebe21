import { textOf } from "../schema/inputs.js";
import type { AggregateNode, Field, Input, Link, Model, OwnedNode } from "../schema/model.js";
import { inOrder } from "../schema/order.js";
import { type Picker, pickersOf } from "../schema/pickers.js";
import type { Values } from "../column-types/value.js";

interface Named {
  readonly name: string;
  readonly label: string;
  /** Whether an import can change it. */
  readonly writable: boolean;
}

export interface ValueTarget extends Named {
  readonly kind: "value";
  /** Several for a composite reference. */
  readonly fields: readonly [Field, ...Field[]];
  /** Absent for what a form only shows. */
  readonly input?: Input;
  readonly picker?: Picker;
}

export interface LinkTarget extends Named {
  readonly kind: "links";
  readonly link: Link;
  readonly picker: Picker;
}

export interface RowsTarget extends Named {
  readonly kind: "rows";
  readonly child: OwnedNode;
}

/** What a column of a file can stand for. */
export type ColumnTarget = ValueTarget | LinkTarget | RowsTarget;

export function listValueTargets(node: AggregateNode): ValueTarget[] {
  const pickers = pickersOf(node);
  const slots: ValueTarget[] = [
    ...node.inputs.map((input): ValueTarget => {
      const { name, label, fields, readOnly } = input;
      const picker = input.reference && pickers.find((each) => each.name === name);
      return { kind: "value", name, label, fields, input, picker, writable: !readOnly && fields[0] !== node.position };
    }),
    ...node.fixed.map((field): ValueTarget => ({
      kind: "value",
      name: field.name,
      label: field.label,
      fields: [field],
      writable: false,
    })),
  ];
  const { fields: all } = node.model;
  slots.sort((a, b) => all.indexOf(a.fields[0]) - all.indexOf(b.fields[0]));
  return inOrder(node.model, slots, ({ fields, input }) => [fields[0], input?.reference]);
}

/** In a tree of one model, each row is a record of its own, and is not listed under its parent as well. */
export function listColumnTargets(node: AggregateNode): ColumnTarget[] {
  const pickers = pickersOf(node);
  return [
    ...listValueTargets(node),
    ...node.links.map((link): ColumnTarget => {
      const { name, label, relation } = link;
      const picker = pickers.find((each) => each.name === name)!;
      return { kind: "links", name, label, link, picker, writable: !relation.readOnly };
    }),
    ...node.children
      .filter(({ model }) => model !== rootModelOf(node))
      .map((child): ColumnTarget => {
        const { name, label, readOnly } = child.relation;
        return { kind: "rows", name, label, child, writable: !readOnly };
      }),
  ];
}

function rootModelOf({ parent, model }: AggregateNode): Model {
  return parent ? rootModelOf(parent) : model;
}

export function holdsFile({ fields: [field] }: ValueTarget): boolean {
  return field.widget === "file";
}

/** The text that a form has for it. */
export function textAt({ input, fields: [field] }: ValueTarget, row: Values): string {
  return input ? textOf(input, row) : field.typed.show(row[field.name] ?? null);
}

/** Each set of fields that tells a level's rows apart, the key first, without those that the parent supplies. */
export function identitiesOf({ model, relation }: AggregateNode): Field[][] {
  const inherited = relation?.back.fields ?? [];
  return [...new Set([model.key, ...model.uniques])]
    .map((unique) => unique.filter((field) => !inherited.includes(field)))
    .filter((fields) => fields.length > 0 && !fields.some(({ secret, hidden }) => secret || hidden));
}
