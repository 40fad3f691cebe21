import { type Field, type Link, type Model, type OnDelete, type Relation, holdsKey, referrersOf } from "./model.js";
import { humanize, plural, wordsOf } from "./names.js";
import type { SourceField, SourceModel } from "./source.js";

/** Models and relations refer to each other, so they are filled in after they are made. */
export type Unfinished<T> = { -readonly [Name in keyof T]: T[Name] };

export function connectModels(sources: readonly SourceModel[], models: ReadonlyMap<string, Unfinished<Model>>): void {
  const waiting = new Map<string, Unfinished<Relation>>();
  for (const source of sources) {
    const model = models.get(source.name);
    if (!model) continue;
    model.relations = source.fields.flatMap((field) => {
      const target = field.kind === "object" && models.get(field.type);
      if (!target) return [];
      const relation = relationOf(field, model, target);
      const pair = `${field.relationName}/${[model.name, target.name].sort().join()}`;
      const other = waiting.get(pair);
      if (other) [relation.back, other.back] = [other, relation];
      else waiting.set(pair, relation);
      return [relation];
    });
  }
  for (const model of models.values()) {
    for (const relation of model.relations as Unfinished<Relation>[]) relation.label = labelOf(relation);
  }
  for (const model of models.values()) model.links = linksOf(model);
}

function relationOf(source: SourceField, model: Model, target: Model): Unfinished<Relation> {
  const pick = (owner: Model, names: readonly string[] = []): Field[] =>
    names.flatMap((name) => owner.fields.filter((field) => field.name === name));
  return {
    name: source.name,
    model,
    target,
    isList: source.isList,
    optional: !source.isRequired,
    fields: pick(model, source.relationFromFields),
    references: pick(target, source.relationToFields),
    onDelete: source.relationOnDelete as OnDelete | undefined,
  } as Omit<Relation, "back" | "label"> as Relation;
}

/** Introspection names a relation after the other model; the foreign key then says more about what it means. */
function labelOf(relation: Relation): string {
  const { name, model, target, back } = relation;
  const generated =
    name === target.name || name.startsWith(`${target.name}_`) || name.startsWith(`other_${target.name}`);
  if (!generated) return humanize(name);
  if (holdsKey(relation)) return roleOf(relation);
  const label = relation.isList ? target.pluralLabel : target.label;
  const ambiguous = model === target || model.relations.filter((other) => other.target === target).length > 1;
  return ambiguous && holdsKey(back) ? `${label} (${roleOf(back).toLowerCase()})` : label;
}

function roleOf(relation: Relation): string {
  const words = relation.fields.length === 1 ? relation.fields[0]?.label.replace(/(^| )ID$/, "") : "";
  return words || relation.target.label;
}

/** A table with nothing but the keys of two other rows. */
export function isJoinTable(model: Model): boolean {
  const [a, b, ...more] = model.relations;
  if (!a || !b || more.length > 0 || referrersOf(model).length > 0) return false;
  const sides = [a, b].every(
    (side) => !side.optional && side.back.isList && sameFields(side.references, side.target.key),
  );
  const columns = [...a.fields, ...b.fields];
  return sides && sameFields(columns, model.fields) && sameFields(columns, model.key);
}

function sameFields(a: readonly Field[], b: readonly Field[]): boolean {
  return a.length === b.length && b.every((field) => a.includes(field));
}

function linksOf(model: Model): Link[] {
  return model.relations.flatMap((relation): Link[] => {
    const { name, label, target, back } = relation;
    if (relation.isList && back.isList) return [{ name, label, relation, target }];
    const far = relation.isList && isJoinTable(target) && target.relations.find((side) => side !== back);
    if (!far) return [];
    const namedAfterTable = wordsOf(name).join(" ").startsWith(target.label.toLowerCase().slice(0, -1));
    return [{ name, label: namedAfterTable ? plural(far.label) : label, relation, target: far.target, far }];
  });
}
