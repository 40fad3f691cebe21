import type { Codec } from "../column-types/codec.js";
import type { StoredText } from "../column-types/stored-text.js";
import type { ColumnType, Value } from "../column-types/value.js";

export type Provider = "sqlite" | "postgresql" | "mysql";

export type FieldDefault =
  | { readonly kind: "literal"; readonly value: Value }
  /** `identity` is a counter or a random id; `computed` is the time or an expression of the database's. */
  | { readonly kind: "identity" | "computed"; readonly by: "counter" | "database" | "prisma"; readonly sql?: string };

/** The control of a field, where its type does not decide. */
export type Widget =
  "text" | "textarea" | "code" | "date" | "radios" | "search" | "file" | "hex" | { readonly partial: string };

/** What fields and relations have in common on a page. */
export interface Member {
  readonly name: string;
  readonly label: string;
  readonly help?: string;
  readonly hidden?: boolean;
  readonly readOnly?: boolean;
}

export interface Field extends Member {
  readonly column: string;
  readonly type: ColumnType;
  /** What the schema says, which may be more than the column holds. */
  readonly declaredType: ColumnType;
  /** For addresses, history and comparing. */
  readonly codec: Codec;
  /** For forms and pages. */
  readonly typed: Codec;
  /** The zone that `typed` states times in. */
  readonly timeZone?: string;
  /** Present where the Prisma client has the column as a String, whatever its type. */
  readonly storedText?: StoredText;
  /** Present for a SQLite date that the client has as a DateTime, and would spell otherwise than the column does. */
  readonly spelling?: StoredText;
  readonly optional: boolean;
  readonly default?: FieldDefault;
  readonly isUpdatedAt: boolean;
  /** The database works it out from other columns. */
  readonly generated: boolean;
  /** The database is known to have no default for it, whatever the schema says. */
  readonly nullByDefault?: boolean;
  /** A password or a token. It can be written, and is never shown, searched or kept. */
  readonly secret: boolean;
  /** No form supplies it, so a program need not either: a hook may. */
  readonly filledLater?: boolean;
  readonly widget?: Widget;
  /** Labels by the exact text of each value on offer. */
  readonly choices?: ReadonlyMap<string, string>;
}

export type OnDelete = "Cascade" | "SetNull" | "SetDefault" | "Restrict" | "NoAction";

/** One side of a relation. The side that holds the foreign key has `fields`; the other has none. */
export interface Relation extends Member {
  readonly model: Model;
  readonly target: Model;
  readonly back: Relation;
  readonly isList: boolean;
  readonly optional: boolean;
  readonly fields: readonly Field[];
  readonly references: readonly Field[];
  /** As the schema states it; absent where Prisma's default applies. */
  readonly onDelete?: OnDelete;
  readonly minRows?: number;
  readonly maxRows?: number;
}

/**
 * A set of rows that are picked. It is an implicit many-to-many, a join table that holds nothing but its two keys,
 * or a one-to-many with an optional foreign key.
 */
export interface Link {
  readonly name: string;
  readonly label: string;
  readonly relation: Relation;
  readonly target: Model;
  /** The join table's relation to the target. */
  readonly far?: Relation;
}

/** A column that is worked out for a page. */
export interface Computed {
  readonly name: string;
  readonly label: string;
  /** The relations that `value` reads. */
  readonly include: readonly (readonly Relation[])[];
  readonly value: (record: object) => unknown;
  /** Puts the times that it gives into the zone of the site. */
  readonly moments: Codec;
}

export interface Group {
  readonly label: string;
  readonly help?: string;
  readonly members: readonly (Field | Relation)[];
}

/** A column that Prisma's client does not have. */
export interface UnsupportedColumn {
  readonly name: string;
  readonly column: string;
  /** The database's type, or nothing for a field that the schema ignores. */
  readonly type?: string;
  /** No row can be created without it. */
  readonly required: boolean;
}

export type Hook = (event: object) => unknown;

/** A button of the developer's own. */
export interface CustomAction {
  readonly name: string;
  readonly label: string;
  readonly help?: string;
  /** Those of its small form. They are no columns. */
  readonly fields: readonly Field[];
  /** Absent when it is for everyone who may update the model. */
  readonly roles?: readonly string[];
  readonly change?: Hook;
  readonly afterCommit?: Hook;
}

export interface Model {
  readonly name: string;
  readonly table: string;
  readonly namespace?: string;
  readonly label: string;
  readonly pluralLabel: string;
  readonly help?: string;
  readonly fields: readonly Field[];
  readonly unsupportedColumns: readonly UnsupportedColumn[];
  /** Empty for a view or a table whose rows cannot be told apart. Those are only listed. */
  readonly key: readonly Field[];
  /** What Prisma calls a key of several fields. */
  readonly keyName: string;
  /** Every unique constraint, the key included. */
  readonly uniques: readonly (readonly Field[])[];
  readonly relations: readonly Relation[];
  readonly links: readonly Link[];
  /** The relations to the models whose forms hold its rows. */
  readonly owners: readonly Relation[];
  /** The fields that name a record to a person. May be empty. */
  readonly title: readonly Field[];
  readonly formatTitle?: (...texts: string[]) => string;
  readonly readOnly: boolean;
  /** Whether Prisma keeps the relations, and the database has no foreign keys. */
  readonly emulated: boolean;
  readonly position?: Field;
  readonly version?: Field;
  readonly softDelete?: Field;
  readonly strict: boolean;
  /** The relations that the options say it owns. Absent where that is guessed. */
  readonly inline?: readonly (readonly Relation[])[];
  readonly list?: readonly (Field | Relation | Computed)[];
  /** The members that come first, in this order. */
  readonly order: readonly (Field | Relation)[];
  readonly groups: readonly Group[];
  readonly computed: readonly Computed[];
  readonly rules?: new (context: object) => object;
  readonly hooks: { readonly beforeSave?: Hook; readonly afterSave?: Hook; readonly afterCommit?: Hook };
  readonly actions: readonly CustomAction[];
}

/** A field of a form: one column, or the columns of a reference. */
export interface Input {
  readonly name: string;
  readonly label: string;
  readonly fields: readonly [Field, ...Field[]];
  readonly reference?: Relation;
  readonly optional: boolean;
  readonly codec: Codec;
  /** Shown, and never taken from a post. */
  readonly readOnly: boolean;
  /** Taken from a post, and never shown. Base holds a digest in its place. */
  readonly writeOnly?: boolean;
}

/** One level of an aggregate: the root, or an owned relation under it. */
export interface AggregateNode {
  readonly model: Model;
  /** The relation names from the root, joined by dots. Empty for the root. */
  readonly path: string;
  readonly inputs: readonly Input[];
  /** Filled in by Prisma, the database or Regraft, and only shown. */
  readonly fixed: readonly Field[];
  readonly hidden: readonly Field[];
  readonly links: readonly Link[];
  readonly children: readonly OwnedNode[];
  /** The field that orders the rows. It is among the inputs, but rows are moved and not numbered by hand. */
  readonly position?: Field;
  readonly parent?: AggregateNode;
  readonly relation?: Relation;
  /** The same level for a role that sees everything. Rules and hooks are written for that one. */
  readonly whole?: AggregateNode;
}

export interface OwnedNode extends AggregateNode {
  readonly parent: AggregateNode;
  /** The parent's relation to these rows. */
  readonly relation: Relation;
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

export function isCreatable(model: Model): boolean {
  return !model.readOnly && !model.unsupportedColumns.some(({ required }) => required);
}

/** A many-to-many whose join table Prisma keeps to itself. */
export function isImplicit({ relation }: Link): boolean {
  return relation.back.isList;
}

/** A link that is written to the foreign keys of the rows that it picks. */
export function isOneToMany(link: Link): boolean {
  return !link.far && !isImplicit(link);
}

/** A column that another reference shares, such as a tenant's id, still belongs to that one. */
export function ownFieldsOf(relation: Relation): Field[] {
  const others = relation.model.relations.filter((other) => other !== relation).flatMap(({ fields }) => fields);
  return relation.fields.filter((field) => relation.fields.length === 1 || !others.includes(field));
}

export function isCounter({ default: fallback }: Field): boolean {
  return fallback?.kind === "identity" && fallback.by === "counter";
}

/** Forms serve people. The graph API serves programs, which see every field and spell values exactly. */
export type Audience = "people" | "programs";
