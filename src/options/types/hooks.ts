import type { FieldName, GraphOf, MemberName, Payload, Payloads, Transaction, ValuesOf } from "./client.js";

/** Whoever is saving. */
export interface User {
  readonly id: string;
  readonly name: string;
  /** These two are there for whoever saves through the screens. */
  readonly role?: string;
  readonly attributes?: Readonly<Record<string, string>>;
}

/** A row before and after a save. Before a new row is written, it lacks its generated values. */
type Transition<Row> =
  | { readonly action: "create"; readonly before: null; readonly after: Readonly<Row> }
  | { readonly action: "update"; readonly before: Readonly<Row>; readonly after: Readonly<Row> }
  | { readonly action: "delete"; readonly before: Readonly<Row>; readonly after: null };

type ChangeOf<Model> = Model extends Payload
  ? Transition<Model["scalars"]> & {
      readonly model: Model["name"];
      /** The fields that are written. */
      readonly fields: readonly FieldName<Model>[];
      /** The keys of the rows that are linked and unlinked, by relation. */
      readonly links: Readonly<
        Record<string, { readonly added: readonly object[]; readonly removed: readonly object[] }>
      >;
    }
  : never;

/** What a save does to one row. `model` and `action` tell the kinds apart. */
export type Change<Client = unknown> = ChangeOf<Payloads<Client>>;

/** What the constructor of a class of rules receives. */
export interface RuleContext<Client = unknown> {
  readonly tx: Transaction<Client>;
  /** Absent when `graphs.save` was given none. */
  readonly user: User | undefined;
}

type Committed<Client, Model extends Payload> = Transition<GraphOf<Model>> & {
  /** Those of the row itself, and of all that it owns. */
  readonly changes: readonly Change<Client>[];
  readonly user: User | undefined;
};

type Saving<Client, Model extends Payload> = Committed<Client, Model> & {
  readonly tx: Transaction<Client>;
  /** Rolls the save back, with a message on the row, on one of its fields, or on a field of one of `changes`. */
  readonly refuse: {
    (message: string, field?: MemberName<Model>): never;
    <Other extends Change<Client>>(message: string, field: Other["fields"][number] | undefined, change: Other): never;
  };
};

/** Each runs once for each row of the model that a save writes, or writes under. */
export interface Hooks<Client, Model extends Payload> {
  /** Inside the transaction, after validation and before the first write. `set` changes what is written to the row. */
  readonly beforeSave?: (event: Saving<Client, Model> & { readonly set: (values: ValuesOf<Model>) => void }) => unknown;
  /** Inside the transaction, after the last write. */
  readonly afterSave?: (event: Saving<Client, Model>) => unknown;
  /** After the commit. What it throws is logged, and the save stands. */
  readonly afterCommit?: (event: Committed<Client, Model>) => unknown;
}
