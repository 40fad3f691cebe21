import type { Field, Model, OnDelete, Relation } from "../model.js";
import { helpOf, humanize } from "../names.js";
import type { SourceField, SourceModel } from "./source.js";
import { holdsForeignKey } from "../foreign-keys.js";

/** Models and relations refer to each other, so they are filled in after they are made. */
export type Mutable<T> = { -readonly [Name in keyof T]: T[Name] };

/** `judge` says whether a foreign key's field has a real relation, a guessed one, or a guessed one to leave out. */
export function connectModels(
  sources: readonly SourceModel[],
  models: ReadonlyMap<string, Mutable<Model>>,
  judge: (model: Model, field: Field) => "real" | "guessed" | "dropped",
): void {
  const unpaired = new Map<string, Mutable<Relation>>();
  for (const source of sources) {
    const model = models.get(source.name);
    if (!model) continue;
    model.relations = source.fields.flatMap((field) => {
      const target = field.kind === "object" && models.get(field.type);
      if (!target || target.key.length === 0 || model.key.length === 0) return [];
      const relation = buildRelation(field, model, target);
      const pair = `${field.relationName}/${[model.name, target.name].sort().join()}`;
      const other = unpaired.get(pair);
      if (other) [relation.back, other.back] = [other, relation];
      else unpaired.set(pair, relation);
      return [relation];
    });
  }
  for (const model of models.values()) {
    model.relations = model.relations.filter((relation: Mutable<Relation>) => {
      const side = holdsForeignKey(relation) ? relation : relation.back;
      const verdict = side.fields.length === 1 ? judge(side.model, side.fields[0]!) : "real";
      relation.isGuessed = verdict === "guessed";
      return verdict !== "dropped";
    });
  }
  for (const model of models.values()) {
    for (const relation of model.relations as Mutable<Relation>[]) relation.label = chooseLabel(relation);
  }
}

function buildRelation(source: SourceField, model: Model, target: Model): Mutable<Relation> {
  const pick = (owner: Model, names: readonly string[] = []): Field[] =>
    names.flatMap((name) => owner.fields.filter((field) => field.name === name));
  const fields = pick(model, source.relationFromFields);
  return {
    name: source.name,
    help: helpOf(source.documentation),
    model,
    target,
    isList: source.isList,
    // Prisma lets a relation be optional although its foreign key is not.
    optional: fields.length > 0 ? fields.some(({ optional }) => optional) : !source.isRequired,
    fields,
    references: pick(target, source.relationToFields),
    onDelete: source.relationOnDelete as OnDelete | undefined,
  } as Omit<Relation, "back" | "label"> as Relation;
}

/**
 * Chooses a relation's label. Introspection names a relation after the other model, and then the foreign key's name is
 * more informative.
 */
function chooseLabel(relation: Relation): string {
  const { name, model, target, back } = relation;
  const generated =
    name === target.name || name.startsWith(`${target.name}_`) || name.startsWith(`other_${target.name}`);
  if (!generated) return humanize(name);
  if (holdsForeignKey(relation)) return labelFromForeignKey(relation);
  const label = relation.isList ? target.pluralLabel : target.label;
  const ambiguous = model === target || model.relations.filter((other) => other.target === target).length > 1;
  return ambiguous && holdsForeignKey(back) ? `${label} (${labelFromForeignKey(back).toLowerCase()})` : label;
}

function labelFromForeignKey(relation: Relation): string {
  const words = relation.fields.length === 1 ? relation.fields[0]?.label.replace(/(^| )ID$/, "") : "";
  return words || relation.target.label;
}
