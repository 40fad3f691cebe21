import type { Codec } from "../column-types/codec.js";
import type { ColumnType } from "../column-types/column-type.js";
import type { StoredText } from "../column-types/stored-text.js";
import type { Value, Values } from "../column-types/value.js";

export type { Provider } from "../column-types/column-type.js";

export type FieldDefault =
  /** `isOwn` when neither Prisma nor the database has this default, so that Regraft must write it. */
  | { readonly kind: "literal"; readonly value: Value; readonly isOwn?: boolean }
  /** `identity` is an auto-increment or a random id; `computed` is the current time or a database expression. */
  | {
      readonly kind: "identity" | "computed";
      readonly by: "counter" | "database" | "prisma" | "trigger" | "regraft";
      readonly sql?: string;
      /** Makes the value, where neither Prisma nor the database does. */
      readonly generate?: () => Value;
    };

export const widgetNames = [
  "text",
  "textarea",
  "code",
  "markdown",
  "html",
  "image",
  "date",
  "radios",
  "search",
  "file",
  "hex",
] as const;

/** The form control of a field, overriding the default for its type. */
export type Widget = (typeof widgetNames)[number] | { readonly partial: string };

/** Where the files of a text field are kept. The field holds what `save` returns. */
export type Upload =
  | { readonly folder: string }
  | {
      readonly save: (file: { name: string; type: string; bytes: Buffer }) => string | Promise<string>;
      readonly remove: (path: string) => unknown;
      readonly url?: (path: string) => string | Promise<string>;
    };

/** What fields and relations have in common on a page. */
export interface Member {
  readonly name: string;
  readonly label: string;
  readonly help?: string;
  readonly hidden?: boolean;
  readonly readOnly?: boolean;
  /** The `default` option: what a new row starts with. */
  readonly initial?: Hook;
  readonly suggest?: Hook;
  readonly visible?: Hook;
  /** The `width` option, in twelfths of a row. */
  readonly span?: number;
}

export interface Field extends Member {
  readonly column: string;
  readonly type: ColumnType;
  /** The type that the schema declares, which may be wider than the column can hold. */
  readonly declaredType: ColumnType;
  /** The canonical codec, used for URLs, history and comparison. */
  readonly codec: Codec;
  /** The codec for forms and pages. */
  readonly typed: Codec;
  /** The type for pages, which takes the place of `type` unless the options say how to show the field. */
  readonly pageType?: ColumnType;
  /** Present when `typed` shows the values as another type: the codec for imported and exported files. */
  readonly plain?: Codec;
  /** The zone that `typed` states times in. */
  readonly timeZone?: string;
  /** Present where the Prisma client has the column as a String, whatever its type. */
  readonly storedText?: StoredText;
  /**
   * Present for a SQLite date that the client has as a DateTime, but would write in another format than the column's.
   */
  readonly dateFormat?: StoredText;
  /** What a Prisma filter calls the field. Absent when Prisma cannot filter by it. */
  readonly filterName?: string;
  /** True when the Prisma client lacks the column, so that it is read and written in raw SQL. */
  readonly isRaw?: boolean;
  readonly optional: boolean;
  readonly default?: FieldDefault;
  readonly isUpdatedAt: boolean;
  /** True for a generated column, which the database computes from other columns. */
  readonly generated: boolean;
  /** Present for a guessed update time: what an update that does not set it writes. `sql` goes before `generate`. */
  readonly onUpdate?: { readonly generate: () => Value; readonly sql?: string };
  /** The `required` option. */
  readonly required?: boolean;
  /** True when the column's application appears to store `""` in it, although it is NOT NULL. */
  readonly mayBeEmpty?: boolean;
  /** What a blank stores in a column that cannot be NULL. Absent when the field must be filled in. */
  readonly blank?: Value;
  /** The storage class of most values, in a SQLite column whose type does not settle it. */
  readonly storageClass?: StorageClass;
  /** True for a column that a SQLite view computes. It has no type, and is shown as text even if it holds numbers. */
  readonly isUntyped?: boolean;
  /** True when a trigger may set the column in an update, so that a blank is left to the database to judge. */
  readonly isRefilled?: boolean;
  /** For a PostgreSQL counter: its sequence, and the unique indexes that hold this column alone. */
  readonly sequence?: { readonly name: string; readonly indexes: readonly string[] };
  /** True when the column is known to have no default in the database, whatever the schema says. */
  readonly nullByDefault?: boolean;
  /** True for a password or a token. It can be written, but is never shown, searched or kept by Regraft. */
  readonly secret: boolean;
  /** True when no form supplies the field. A program may then omit it too, because a hook may fill it in. */
  readonly filledLater?: boolean;
  readonly widget?: Widget;
  readonly upload?: Upload;
  /** Computes the value from the row and the rows that it owns. The write path keeps it up to date. */
  readonly derive?: Hook;
  /** The label of each allowed value, keyed by the value's canonical text. */
  readonly choices?: ReadonlyMap<string, string>;
  /** The colour of the badge for each value. */
  readonly colors?: ReadonlyMap<string, Color>;
}

export type StorageClass = "integer" | "real" | "text" | "blob";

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
  /** What the database really does on a delete, whatever `onDelete` says. `dangle` when it has no such foreign key. */
  readonly deleteEffect?: "delete" | "clear" | "block" | "dangle";
  /** True when the foreign key reaches other rows than a query through the relation finds. */
  readonly isInexact?: boolean;
  /** True on both sides when the database has no foreign key for it. It then never owns, cascades or blocks. */
  readonly isGuessed?: boolean;
  /** Narrows the records that can be picked: a Prisma filter, or a function that returns one. */
  readonly where?: Hook | object;
  readonly minRows?: number;
  readonly maxRows?: number;
}

/**
 * A set of existing rows that the user picks. It is an implicit many-to-many, a join table that holds nothing but its
 * two keys, or a one-to-many with an optional foreign key.
 */
export interface Link {
  readonly name: string;
  readonly label: string;
  readonly relation: Relation;
  readonly target: Model;
  /** The join table's relation to the target. */
  readonly far?: Relation;
}

/** A column that is computed for display and not stored. */
export interface Computed {
  readonly name: string;
  readonly label: string;
  /** The relations that `value` reads. */
  readonly include: readonly (readonly Relation[])[];
  readonly value: (record: object) => unknown;
  /** Formats the dates that `value` returns in the site's time zone. */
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
  /** The database's type. Absent for a field marked `@ignore`. */
  readonly type?: string;
  /** True when no row can be created without a value for the column. */
  readonly required: boolean;
}

export type Hook = (event: object) => unknown;

/** A bulk action that the developer defines in the `actions` option. */
export interface CustomAction {
  readonly name: string;
  readonly label: string;
  readonly help?: string;
  /** The fields of the action's form. They are not database columns. */
  readonly fields: readonly Field[];
  /** The roles that may run the action. Absent when everyone who may update the model can. */
  readonly roles?: readonly string[];
  /** Tells whether the action applies to a record. */
  readonly visible?: Hook;
  readonly change?: Hook;
  readonly run?: Hook;
  readonly afterCommit?: Hook;
}

/** What a table can do to a statement besides carrying it out. */
export interface Interference {
  /** The triggers and rules that can cancel or replace each kind of statement. */
  readonly cancelling: Readonly<Record<"insert" | "update" | "delete", readonly string[]>>;
  /** True when an insert may land in a child table, and then returns nothing. */
  readonly routesInserts: boolean;
  /** True when row security limits the rows that this database account sees. */
  readonly hidesRows: boolean;
}

export const colorNames = ["gray", "green", "blue", "yellow", "red", "purple"] as const;
export type Color = (typeof colorNames)[number];

/** A named filter of a list. `filters` is written as in the list's address. */
export interface Tab {
  readonly name: string;
  readonly label: string;
  readonly filters: string;
}

export interface Model {
  readonly name: string;
  readonly table: string;
  readonly namespace?: string;
  readonly label: string;
  readonly pluralLabel: string;
  /** The heading of its section in the menu, and whether the menu leaves it out. */
  readonly menuGroup?: string;
  readonly isHiddenInMenu?: boolean;
  readonly help?: string;
  readonly fields: readonly Field[];
  /** The columns that cannot be shown: those that the schema ignores, and those that raw SQL cannot reach either. */
  readonly unsupportedColumns: readonly UnsupportedColumn[];
  /** True when Prisma's client has no `create` for the model, because it could not fill a required column. */
  readonly lacksCreate?: boolean;
  /** Empty for a view or table whose rows cannot be told apart. Such a model can only be listed. */
  readonly key: readonly Field[];
  /** Prisma's name for the key, if the key is composite. */
  readonly keyName: string;
  /** Every unique constraint, the key included. */
  readonly uniques: readonly (readonly Field[])[];
  readonly relations: readonly Relation[];
  readonly links: readonly Link[];
  /** The relations to the parent models in whose forms this model's rows are edited. */
  readonly owners: readonly Relation[];
  /** The fields that name a record to a person. May be empty. */
  readonly title: readonly Field[];
  /** True when the title is a weak guess, so that a record may well have none. */
  readonly hasWeakTitle?: boolean;
  readonly formatTitle?: (...texts: string[]) => string;
  readonly readOnly: boolean;
  readonly isView: boolean;
  /** True with `relationMode = "prisma"`: Prisma enforces the relations, and the database has no foreign keys. */
  readonly emulated: boolean;
  readonly interference?: Interference;
  /** True for a table that is taken to join two others, although its two references are not simply its key. */
  readonly isGuessedJoin?: boolean;
  /** True for a join table whose key exists only in the schema. */
  readonly hasAssumedKey?: boolean;
  readonly position?: Field;
  readonly version?: Field;
  readonly softDelete?: Field;
  readonly strict: boolean;
  /** The owned relation paths from the `inline` option. Absent when ownership is guessed. */
  readonly inline?: readonly (readonly Relation[])[];
  readonly list?: readonly (Field | Relation | Computed)[];
  /** The order of the list when its address has none, written as in that address. */
  readonly sort?: string;
  readonly tabs?: readonly Tab[];
  readonly totals?: readonly Field[];
  /** The fields and references that can be changed in the list. */
  readonly editable?: readonly (Field | Relation)[];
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
  /** True when the input is shown, but a posted value is ignored. */
  readonly readOnly: boolean;
  /** True when the input accepts a posted value but is never shown. The base holds a digest instead of the value. */
  readonly writeOnly?: boolean;
}

/** One level of an aggregate: the root, or an owned relation under it. */
export interface AggregateNode {
  readonly model: Model;
  /** The relation names from the root, joined by dots. Empty for the root. */
  readonly path: string;
  readonly inputs: readonly Input[];
  /** The fields that Prisma, the database or Regraft fills in. They are shown but not editable. */
  readonly fixed: readonly Field[];
  readonly hidden: readonly Field[];
  readonly links: readonly Link[];
  readonly children: readonly OwnedNode[];
  /** The field that orders the rows. It is among the inputs, but users move rows instead of typing numbers. */
  readonly position?: Field;
  readonly parent?: AggregateNode;
  readonly relation?: Relation;
  /** The same node without any role's restrictions. Rules and hooks are written against that node. */
  readonly whole?: AggregateNode;
}

export interface OwnedNode extends AggregateNode {
  readonly parent: AggregateNode;
  /** The parent's relation to these rows. */
  readonly relation: Relation;
}

export function emptyNode(model: Model, path = ""): AggregateNode {
  return { model, path, inputs: [], fixed: [], hidden: [], links: [], children: [] };
}

export function isOwned(node: AggregateNode): node is OwnedNode {
  return node.parent !== undefined;
}

export function nodesOf(node: AggregateNode): AggregateNode[] {
  return [node, ...node.children.flatMap(nodesOf)];
}

export function isCreatable(model: Model): boolean {
  return !model.readOnly && unfillableColumnsOf(model) === "";
}

/** The required columns that no form can fill, with commas between them. */
export function unfillableColumnsOf({ unsupportedColumns }: Model): string {
  return unsupportedColumns.flatMap(({ name, required }) => (required ? name : [])).join(", ");
}

export function isSoftDeleted({ softDelete }: Model, row: Values): boolean {
  return softDelete !== undefined && !!row[softDelete.name];
}

export function isLeftToTrigger({ default: fallback }: Field): boolean {
  return fallback?.kind === "computed" && fallback.by === "trigger";
}

/** Whether a blank is filled in by a trigger or by a convention, while a typed value is still stored. */
export function isFilledIfBlank({ default: fallback }: Field): boolean {
  return fallback?.kind === "computed" && (fallback.by === "trigger" || fallback.by === "regraft");
}

export function isCounter({ default: fallback }: Field): boolean {
  return fallback?.kind === "identity" && fallback.by === "counter";
}

/**
 * Who a schema is built for: people, who use forms, or programs, which use the graph API and see every field and exact
 * values.
 */
export type Audience = "people" | "programs";
