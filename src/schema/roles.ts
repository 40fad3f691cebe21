import type { Model, Relation } from "./model.js";

export const actions = ["view", "create", "update", "delete"] as const;
export type Action = (typeof actions)[number];

/** What a role may do with one model. Members are listed by name, so a grant applies to any copy of the models. */
export interface Grant {
  readonly can: ReadonlySet<Action>;
  /** The hidden fields, relations and computed columns, including any that would reveal a hidden one. */
  readonly hidden: ReadonlySet<string>;
  readonly readOnly: ReadonlySet<string>;
  readonly scope?: (user: SignedInUser) => unknown;
  readonly stamp?: (user: SignedInUser) => unknown;
  /** The relation paths to the scoped parent models whose scopes this model inherits. */
  readonly inherits: readonly (readonly Relation[])[];
}

export interface Role {
  readonly name: string;
  readonly label: string;
  /** The attributes that every user of this role must have, because its scopes read them. */
  readonly attributes: readonly string[];
  /** The grants by model name. */
  readonly grants: ReadonlyMap<string, Grant>;
  /** The grant for any model that is not in `grants`, and for a table that has no model. */
  readonly otherwise: Grant;
}

export function plainRole(name: string, label: string, can: readonly Action[]): Role {
  const otherwise = { can: new Set(can), hidden: new Set<string>(), readOnly: new Set<string>(), inherits: [] };
  return { name, label, attributes: [], grants: new Map(), otherwise };
}

/** The one role that manages users. */
export const administrator = plainRole("admin", "Administrator", actions);
export const viewer = plainRole("viewer", "Viewer", ["view"]);
export const builtInRoles: readonly Role[] = [administrator, plainRole("editor", "Editor", actions), viewer];

export function grantOf({ grants, otherwise }: Role, { name }: Model): Grant {
  return grants.get(name) ?? otherwise;
}

export function hasScope({ scope, inherits }: Grant): boolean {
  return scope !== undefined || inherits.length > 0;
}

/** A role without rights, for a user whose role is no longer in the options or who lacks one of its attributes. */
export const noRole = plainRole("", "", []);

export function lackingAttributes({ attributes }: Role, given: Readonly<Record<string, unknown>>): string[] {
  return attributes.filter((name) => !Object.hasOwn(given, name) || (given[name] ?? "") === "");
}

/** The signed-in user. */
export interface SignedInUser {
  readonly id: string;
  readonly name: string;
  readonly role: string;
  /** Values that scopes use to find the user's rows, such as a tenant id. */
  readonly attributes: Readonly<Record<string, string>>;
}
