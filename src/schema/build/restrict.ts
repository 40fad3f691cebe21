import type { Field, Model, Relation } from "../model.js";
import type { Mutable } from "./relations.js";
import type { Grant } from "../roles.js";

/**
 * Applies a role's restrictions to a fresh copy of a model, so that no page has to remember to leave out hidden fields.
 */
export function restrict(model: Mutable<Model>, { hidden, readOnly }: Grant): void {
  for (const member of [...model.fields, ...model.relations] as Mutable<Field | Relation>[]) {
    member.hidden ||= hidden.has(member.name);
    member.readOnly ||= readOnly.has(member.name);
  }
  for (const field of model.fields as Mutable<Field>[]) field.filledLater ||= field.hidden || field.readOnly;

  model.relations = model.relations.filter(
    ({ isGuessed, name, fields: [field] }) => !(isGuessed && field && hidden.has(name) && !hidden.has(field.name)),
  );

  const isShown = ({ name }: { name: string }): boolean => !hidden.has(name);
  if (!model.title.every(isShown)) Object.assign(model, { title: model.title.filter(isShown), formatTitle: undefined });
  model.computed = model.computed.filter(isShown);
  model.list = model.list?.some(isShown) ? model.list.filter(isShown) : undefined;
}
