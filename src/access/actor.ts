import { type Model, isCreatable } from "../schema/model.js";
import { type Action, type Role, type SignedInUser, administrator, grantOf, hasScope } from "../schema/roles.js";

/** The user on whose behalf something is read or written. */
export interface Actor {
  readonly user: SignedInUser;
  readonly role: Role;
  /** True when the whole site is read-only. */
  readonly readOnly: boolean;
}

/**
 * An actor without restrictions, for checks across the whole database, such as uniqueness. Never show what it reads.
 */
export const system: Actor = {
  user: { id: "", name: "", role: administrator.name, attributes: {} },
  role: administrator,
  readOnly: false,
};

export class ForbiddenError extends Error {
  override readonly name = "ForbiddenError";

  constructor(
    readonly action: Action,
    readonly model: Model,
  ) {
    super(`Not allowed to ${action} ${model.name}.`);
  }
}

/** What keeps everyone from an action, whatever their rights. */
export type Obstacle = "readOnlySite" | "readOnlyTable" | "unfillable";

export function findObstacle({ readOnly }: Actor, action: Action, model: Model): Obstacle | undefined {
  if (action === "view") return undefined;
  if (readOnly) return "readOnlySite";
  if (model.readOnly) return "readOnlyTable";
  return action === "create" && !isCreatable(model) ? "unfillable" : undefined;
}

export function may(actor: Actor, action: Action, model: Model): boolean {
  return grantOf(actor.role, model).can.has(action) && !findObstacle(actor, action, model);
}

export function assertMay(actor: Actor, action: Action, model: Model): void {
  if (!may(actor, action, model)) throw new ForbiddenError(action, model);
}

/** Whether the user may see soft-deleted rows, and bring them back. */
export function mayRestore(actor: Actor, model: Model): boolean {
  return may(actor, "create", model) && may(actor, "update", model);
}

export function seesAllRows(actor: Actor, model: Model): boolean {
  return may(actor, "view", model) && !hasScope(grantOf(actor.role, model));
}

/** `name` is that of a field or a relation. */
export function seesMember({ role }: Actor, model: Model, name: string): boolean {
  return !grantOf(role, model).hidden.has(name);
}

export function mayChangeMember(actor: Actor, model: Model, name: string): boolean {
  return seesMember(actor, model, name) && !grantOf(actor.role, model).readOnly.has(name);
}

export function managesUsers({ role }: Actor): boolean {
  return role === administrator;
}
