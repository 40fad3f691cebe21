import { textOf } from "../schema/inputs.js";
import type { AggregateNode, Field, Input, Link, Model, OwnedNode } from "../schema/model.js";
import { inOrder } from "../schema/order.js";
import { type Picker, pickersOf } from "../schema/pickers.js";
import type { Values } from "../column-types/value.js";

interface Named {
  readonly name: string;
  readonly label: string;
  /** Whether an import can change this target. */
  readonly writable: boolean;
}

export interface ValueTarget extends Named {
  readonly kind: "value";
  /** The fields that the column holds: one, or several for a composite reference. */
  readonly fields: readonly [Field, ...Field[]];
  /** Absent for a field that forms only display. */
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

/** What a column of a file can map to: a value, a set of links, or owned rows. */
export type ColumnTarget = ValueTarget | LinkTarget | RowsTarget;

/** A value or the links of owned rows, in a sheet that has one row for each of them. */
export interface PartTarget extends Named {
  readonly kind: "part";
  /** The collections that lead to it, from the top. */
  readonly owners: readonly RowsTarget[];
  readonly target: ValueTarget | LinkTarget;
}

/** The value or the links that a part stands for. Any other target is returned as it is. */
export function unwrapPart(target: ColumnTarget | PartTarget | undefined): ColumnTarget | undefined {
  return target?.kind === "part" ? target.target : target;
}

/** Lists the targets of owned rows at any depth, with names such as `lines.quantity`. */
export function listPartTargets(node: AggregateNode, above: readonly RowsTarget[] = []): PartTarget[] {
  return listColumnTargets(node).flatMap((target): PartTarget[] => {
    if (target.kind === "rows") return target.writable ? listPartTargets(target.child, [...above, target]) : [];
    if (above.length === 0) return [];
    const path = [...above, target];
    const [name, label] = [path.map((each) => each.name).join("."), path.map((each) => each.label).join(" › ")];
    return [{ kind: "part", name, label, writable: target.writable, owners: above, target }];
  });
}

export function listValueTargets(node: AggregateNode): ValueTarget[] {
  const pickers = pickersOf(node);
  const targets: ValueTarget[] = [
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
  targets.sort((a, b) => all.indexOf(a.fields[0]) - all.indexOf(b.fields[0]));
  return inOrder(node.model, targets, ({ fields, input }) => [fields[0], input?.reference]);
}

/** Lists what columns can map to. Children of the root's own model are left out, since each is a record of its own. */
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
  return field.widget === "file" || (field.type.isBinary && field.plain !== undefined);
}

/** The target's value in `row`, as a file has it. */
export function textAt({ input, fields: [field] }: ValueTarget, row: Values): string {
  return input && !field.plain && (input.fields.length > 1 || field.blank === undefined)
    ? textOf(input, row)
    : (field.plain ?? field.typed).show(row[field.name] ?? null);
}

/** The field as an import reads it. Files hold values as they are stored, however pages show them. */
export function asImported(target: ValueTarget): Field {
  const [field] = target.fields;
  return field.plain ? { ...field, typed: field.plain, widget: holdsFile(target) ? "file" : field.widget } : field;
}

/**
 * The unique sets of fields that identify a level's rows, primary key first, less the fields that the parent supplies.
 */
export function identitiesOf({ model, relation }: AggregateNode): Field[][] {
  const inherited = relation?.back.fields ?? [];
  return [...new Set([model.key, ...model.uniques])]
    .map((unique) => unique.filter((field) => !inherited.includes(field)))
    .filter((fields) => fields.length > 0 && !fields.some(({ secret, hidden }) => secret || hidden));
}
