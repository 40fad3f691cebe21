// A Prisma schema while it is being worked out, before it becomes text.
import type { Column, EnumType, ReferentialAction, Table } from "../catalog/catalog.js";

/** Hands out the names within one model or one schema, each at most once. */
export interface NameScope {
  /** The name itself, or the nearest one that is valid and free. */
  for(name: string): string;
}

export interface ModelDraft {
  readonly table: Table;
  readonly name: string;
  /** What relations to it are named after. Unlike `name`, it has no namespace in front. */
  readonly shortName: string;
  readonly names: NameScope;
  readonly fields: readonly FieldDraft[];
  /** The primary key, or what stands in for it. */
  readonly id: readonly FieldDraft[];
  /** `id` comes first. Empty for a model whose rows cannot be told apart, which is written as a view. */
  readonly uniques: readonly (readonly FieldDraft[])[];
  /** True for a join table whose key exists only in the schema. */
  readonly hasAssumedKey: boolean;
}

export interface FieldDraft {
  readonly column: Column;
  readonly name: string;
  readonly optional: boolean;
  /** Absent for a column that Prisma cannot use. A foreign key may change it, since both ends must have one type. */
  type: FieldType | undefined;
}

export interface FieldType {
  /** A Prisma scalar type, or "Enum". */
  readonly scalar: string;
  /** What follows `@db.`. */
  readonly native?: string;
  readonly enum?: EnumType;
  readonly isList?: boolean;
  /** True for a type that Prisma lacks, and has as a String instead. */
  readonly isCarried?: boolean;
}

export interface RelationDraft {
  readonly from: ModelDraft;
  readonly to: ModelDraft;
  /** Both are empty for an implicit many-to-many. */
  readonly fields: readonly FieldDraft[];
  readonly references: readonly FieldDraft[];
  readonly onDelete?: ReferentialAction;
  /** The join table of an implicit many-to-many, in which `from` is the column A. */
  readonly through?: Table;
  /** True for a relation that older releases lack. It is named last, so that it takes no released name. */
  readonly isLater?: boolean;
  /** True when the database has no foreign key for it. */
  readonly isGuessed?: boolean;
}

export interface NamedRelation extends RelationDraft {
  /** The field of `from`, and that of `to`. */
  readonly names: readonly [string, string];
}

/** How one database's tables, columns and relations are named. Released names never change. */
export interface Naming {
  modelNames(table: Table): Pick<ModelDraft, "name" | "shortName">;
  /** A name for each column, and the scope that the model's relations are named in. */
  fieldNames(columns: readonly Column[]): { names: string[]; scope: NameScope };
  /** The wanted names of the two fields. `all` are the relations that can be written. */
  relationNames(relation: RelationDraft, all: readonly RelationDraft[]): [string, string];
  /** The names within the whole schema that no model has. */
  readonly scope: NameScope;
}

/** Prisma looks a member up in a plain object, by its value. */
export function canBeEnum(values: readonly string[]): boolean {
  return values.length > 0 && new Set(values).size === values.length && !values.includes("__proto__");
}

export function sameItems<Item>(a: readonly Item[], b: readonly Item[]): boolean {
  return a.every((item) => b.includes(item)) && b.every((item) => a.includes(item));
}
