import type { Model, Relation } from "./model.js";

export const actions = ["view", "create", "update", "delete"] as const;
export type Action = (typeof actions)[number];

/** What a role may do with one model. Members go by name, so a grant holds for every role's copy of the models. */
export interface Grant {
  readonly can: ReadonlySet<Action>;
  /** Fields, relations and computed columns, with all that would give them away. */
  readonly hidden: ReadonlySet<string>;
  readonly readOnly: ReadonlySet<string>;
  readonly scope?: (user: SignedInUser) => unknown;
  readonly stamp?: (user: SignedInUser) => unknown;
  /** Each leads to a row that this one is a part of, and whose model has a scope. */
  readonly inherits: readonly (readonly Relation[])[];
}

export interface Role {
  readonly name: string;
  readonly label: string;
  /** What each of its users must have, for its scopes to read. */
  readonly attributes: readonly string[];
  /** By model name. */
  readonly grants: ReadonlyMap<string, Grant>;
  /** For the models that `grants` lacks. */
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

/** For a user whose role is no longer in the options, or who lacks one of its attributes. */
export const noRole = plainRole("", "", []);

export function lackingAttributes({ attributes }: Role, given: Readonly<Record<string, unknown>>): string[] {
  return attributes.filter((name) => !Object.hasOwn(given, name) || (given[name] ?? "") === "");
}

/** Whoever is signed in. */
export interface SignedInUser {
  readonly id: string;
  readonly name: string;
  readonly role: string;
  /** What ties the user to their rows, such as the id of their tenant. */
  readonly attributes: Readonly<Record<string, string>>;
}
