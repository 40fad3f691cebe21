// The editable cells of a list, as an aggregate whose rows are the list's. So they are bound and shown like any form.
import { type AggregateNode, type Field, type Input, type OwnedNode, type Relation, emptyNode } from "./model.js";

/** What the form's base is signed for, in place of a record's key. */
export const listFormKey = "-edit";

export interface ListForm extends AggregateNode {
  readonly children: readonly [OwnedNode];
  readonly editable: readonly Input[];
  /** What the form's base holds of each record. For a strict model that is the whole row, so that any change shows. */
  readonly signed: AggregateNode;
}

const forms = new WeakMap<AggregateNode, ListForm | undefined>();

/** Undefined if the list has no cell that this role can change. */
export function listFormOf(node: AggregateNode): ListForm | undefined {
  if (!forms.has(node)) forms.set(node, buildListForm(node));
  return forms.get(node);
}

function buildListForm(node: AggregateNode): ListForm | undefined {
  const { model } = node;
  const editable = node.inputs.filter(
    ({ readOnly, reference, fields: [field] }) =>
      !readOnly && !!model.editable?.some((member) => member === (reference ?? field) || member === field),
  );
  if (editable.length === 0) return undefined;
  const naming = model.title.length > 0 && !model.hasWeakTitle ? model.title : [...model.key, ...model.title];
  const namesRow = (field: Field): boolean => !field.secret && naming.includes(field);
  const inputs = node.inputs.flatMap((input) =>
    editable.includes(input) ? [input] : namesRow(input.fields[0]) ? [{ ...input, readOnly: true }] : [],
  );
  const shown = { ...emptyNode(model), inputs, fixed: node.fixed.filter(namesRow) };
  const plainModel = { ...model, computed: [], groups: [], unsupportedColumns: [] };
  const children: OwnedNode[] = [];
  const root = {
    ...emptyNode(plainModel),
    children,
    editable,
    signed: model.strict ? { ...node, links: [], children: [] } : shown,
  };
  const relation = { name: "rows", label: model.pluralLabel, isList: true } as Relation;
  // A form leaves the generated keys of its rows out, but here they tell the records apart.
  children.push({ ...shown, model: { ...plainModel, key: [] }, path: relation.name, parent: root, relation });
  return root as AggregateNode as ListForm;
}

export function listSignedFields({ signed: { inputs, fixed, hidden } }: ListForm): Field[] {
  return [...inputs.flatMap(({ fields }) => fields), ...fixed, ...hidden];
}
