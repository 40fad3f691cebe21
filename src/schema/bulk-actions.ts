import { type AggregateNode, type CustomAction, type Input, emptyNode } from "./model.js";

/** An operation on many records at once. `name` identifies it in a form. */
export type BulkAction = { readonly name: string } & (
  | { readonly kind: "delete" }
  | { readonly kind: "set"; readonly input: Input }
  | { readonly kind: "action"; readonly action: CustomAction }
);

/** Lists the bulk actions of a model, without checking the user's rights to the model. */
export function listBulkActions({ model, inputs }: AggregateNode, role: string): BulkAction[] {
  // A unique column cannot take the same value twice, and files and secrets should not be shared between records.
  const isSettable = ({ fields, readOnly, writeOnly }: Input): boolean =>
    !readOnly &&
    !writeOnly &&
    fields[0].widget !== "file" &&
    !fields[0].upload &&
    fields[0] !== model.position &&
    !model.uniques.some((unique) => unique.every((field) => fields.includes(field))) &&
    !fields.every((field) => model.key.includes(field));
  return [
    ...model.actions
      .filter(({ roles }) => roles?.includes(role) ?? true)
      .map((action): BulkAction => ({ kind: "action", name: `action.${action.name}`, action })),
    ...inputs.filter(isSettable).map((input): BulkAction => ({ kind: "set", name: `set.${input.name}`, input })),
    { kind: "delete", name: "delete" },
  ];
}

/** Builds a bulk action's form as an aggregate node, so that it is bound and rendered like any other form. */
export function buildActionForm(node: AggregateNode, bulkAction: BulkAction): AggregateNode {
  const fields = bulkAction.kind === "action" ? bulkAction.action.fields : node.model.fields;
  const own = fields.map((field): Input => ({
    name: field.name,
    label: field.label,
    fields: [field],
    optional: field.optional,
    codec: field.typed,
    readOnly: false,
  }));
  const inputs = bulkAction.kind === "action" ? own : bulkAction.kind === "set" ? [bulkAction.input] : [];
  return { ...emptyNode({ ...node.model, fields, groups: [], order: [], unsupportedColumns: [] }), inputs };
}
