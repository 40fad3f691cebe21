import type { MemberName, Payload, Payloads, ValuesOf } from "./client.js";
import type { SignedInUser } from "../../schema/roles.js";

type Rights = readonly ("view" | "create" | "update" | "delete")[];

export type WhereOf<Client, Name extends string> =
  Client extends Record<
    Uncapitalize<Name>,
    { [key: symbol]: { types: { operations: { findMany: { args: { where?: infer Where } } } } } }
  >
    ? Where
    : Readonly<Record<string, unknown>>;

/** What a role may do with one model. */
export interface GrantOptions<Client, Model extends Payload> {
  /** In place of the role's own. */
  readonly can?: Rights;
  /** Fields, relations and computed columns that the role never sees. */
  readonly hidden?: readonly (MemberName<Model> | `$${string}`)[];
  /** Fields, references and links that the role sees and cannot change. */
  readonly readOnly?: readonly MemberName<Model>[];
  /** The rows that exist for this user. The plain values in it are stamped on new rows. */
  readonly scope?: (user: SignedInUser) => WhereOf<Client, Model["name"]>;
  /** More values for new rows, where the scope does not spell them out. */
  readonly stamp?: (user: SignedInUser) => ValuesOf<Model>;
  /** Whether its rows are within the scope of those that they refer to. The default is that a part of a record is. */
  readonly inheritScope?: boolean;
}

export interface RoleOptions<Client = unknown> {
  readonly label?: string;
  /** What it may do with a model that has no `can` of its own. The default is nothing. */
  readonly can?: Rights;
  /** The attributes that each of its users must be given. */
  readonly attributes?: readonly string[];
  readonly models?: { readonly [Model in Payloads<Client> as Model["name"]]?: GrantOptions<Client, Model> };
}
