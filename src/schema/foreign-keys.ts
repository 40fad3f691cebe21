import type { Field, Model, OwnedNode, Relation } from "./model.js";

export function holdsForeignKey(relation: Relation): boolean {
  return relation.fields.length > 0;
}

/** Whether the node is a one-to-one that its parent must have. */
export function isRequired({ relation }: OwnedNode): boolean {
  return holdsForeignKey(relation) && !relation.optional;
}

/** The fields that match across a one-to-many or a one-to-one: this side's, then the target's. */
export function joinFieldsOf(relation: Relation): [readonly Field[], readonly Field[]] {
  return holdsForeignKey(relation)
    ? [relation.fields, relation.references]
    : [relation.back.references, relation.back.fields];
}

/** The relations of other models whose foreign keys point at this one. */
export function referrersOf(model: Model): Relation[] {
  return model.relations.map((relation) => relation.back).filter((back) => holdsForeignKey(back) && !back.isGuessed);
}

/** Whether foreign keys refer to this field, so that a change to it cascades to other rows. */
export function isReferenced(model: Model, field: Field): boolean {
  return referrersOf(model).some(({ references }) => references.includes(field));
}

/** A relation's foreign key fields. A composite key omits those that another relation shares, such as a tenant id. */
export function ownFieldsOf(relation: Relation): Field[] {
  const others = relation.model.relations.filter((other) => other !== relation).flatMap(({ fields }) => fields);
  return relation.fields.filter((field) => relation.fields.length === 1 || !others.includes(field));
}

/** The guessed reference that a field holds, if any. */
export function guessedRelationOf({ relations }: Model, field: Field): Relation | undefined {
  return relations.find(({ isGuessed, fields }) => isGuessed && fields.includes(field));
}
