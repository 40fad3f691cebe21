import type { Codec } from "../values/codec.js";
import type { StoredText } from "../values/stored-text.js";
import type { ColumnType, Value } from "../values/value.js";

export type Provider = "sqlite" | "postgresql" | "mysql";

export type FieldDefault =
  | { readonly kind: "literal"; readonly value: Value }
  /** `identity` is a counter or a random id; `computed` is the time or an expression of the database's. */
  | { readonly kind: "identity" | "computed" };

export interface Field {
  readonly name: string;
  readonly column: string;
  readonly label: string;
  readonly type: ColumnType;
  readonly codec: Codec;
  /** Present where the Prisma client has the column as a String, whatever its type. */
  readonly storedText?: StoredText;
  readonly optional: boolean;
  readonly default?: FieldDefault;
  readonly isUpdatedAt: boolean;
  /** Named like a password or a token, so kept out of titles, lists, searches and history. */
  readonly secret: boolean;
}

export type OnDelete = "Cascade" | "SetNull" | "SetDefault" | "Restrict" | "NoAction";

/** One side of a relation. The side that holds the foreign key has `fields`; the other has none. */
export interface Relation {
  readonly name: string;
  readonly label: string;
  readonly model: Model;
  readonly target: Model;
  readonly back: Relation;
  readonly isList: boolean;
  readonly optional: boolean;
  readonly fields: readonly Field[];
  readonly references: readonly Field[];
  /** As the schema states it; absent where Prisma's default applies. */
  readonly onDelete?: OnDelete;
}

/** A many-to-many relation: implicit, or through a join table that holds nothing but its two keys. */
export interface Link {
  readonly name: string;
  readonly label: string;
  readonly relation: Relation;
  readonly target: Model;
  /** The join table's relation to the target. */
  readonly far?: Relation;
}

export interface Model {
  readonly name: string;
  readonly table: string;
  readonly namespace?: string;
  readonly label: string;
  readonly pluralLabel: string;
  readonly fields: readonly Field[];
  readonly key: readonly Field[];
  /** Every unique constraint, the key included. */
  readonly uniques: readonly (readonly Field[])[];
  readonly relations: readonly Relation[];
  readonly links: readonly Link[];
  /** The fields that name a record to a person. May be empty. */
  readonly title: readonly Field[];
  readonly readOnly: boolean;
  readonly position?: Field;
  readonly version?: Field;
  readonly strict: boolean;
}

/** A field of a form: one column, or the columns of a reference. */
export interface Input {
  readonly name: string;
  readonly label: string;
  readonly fields: readonly [Field, ...Field[]];
  readonly reference?: Relation;
  readonly optional: boolean;
}

/** One level of an aggregate: the root, or an owned relation under it. */
export interface AggregateNode {
  readonly model: Model;
  /** The relation names from the root, joined by dots. Empty for the root. */
  readonly path: string;
  readonly inputs: readonly Input[];
  /** Shown, and never taken from a post. */
  readonly fixed: readonly Field[];
  readonly links: readonly Link[];
  readonly children: readonly OwnedNode[];
  /** The field that orders the rows. It is among the inputs, but rows are moved and not numbered by hand. */
  readonly position?: Field;
  readonly parent?: AggregateNode;
  readonly relation?: Relation;
}

export interface OwnedNode extends AggregateNode {
  readonly parent: AggregateNode;
  /** The parent's relation to these rows. */
  readonly relation: Relation;
}

export interface Schema {
  readonly provider: Provider;
  /** The aggregate of each model, by the model's name. */
  readonly aggregates: ReadonlyMap<string, AggregateNode>;
  /** Models without a key, whose rows cannot be addressed. */
  readonly keyless: readonly string[];
}

export function isOwned(node: AggregateNode): node is OwnedNode {
  return node.parent !== undefined;
}

/** A one-to-one that its parent cannot be without. */
export function isRequired({ relation }: OwnedNode): boolean {
  return holdsKey(relation) && !relation.optional;
}

export function holdsKey(relation: Relation): boolean {
  return relation.fields.length > 0;
}

/** The fields that match across a one-to-many or a one-to-one: this side's, then the target's. */
export function joinFieldsOf(relation: Relation): [readonly Field[], readonly Field[]] {
  return holdsKey(relation) ? [relation.fields, relation.references] : [relation.back.references, relation.back.fields];
}

/** The relations of other models whose foreign keys point at this one. */
export function referrersOf(model: Model): Relation[] {
  return model.relations.map((relation) => relation.back).filter(holdsKey);
}

/** Whether foreign keys hold copies of this field, so that a change to it spreads. */
export function isReferenced(model: Model, field: Field): boolean {
  return referrersOf(model).some(({ references }) => references.includes(field));
}

export function nodesOf(node: AggregateNode): AggregateNode[] {
  return [node, ...node.children.flatMap(nodesOf)];
}
