import { type Model, isCreatable } from "../schema/model.js";

/** The user on whose behalf something is read or written. */
export interface Actor {
  readonly id: string;
  readonly name: string;
  readonly rights: ReadonlySet<Action>;
}

export type Action = "view" | "create" | "update" | "delete";

export const allRights: ReadonlySet<Action> = new Set(["view", "create", "update", "delete"]);
export const viewRights: ReadonlySet<Action> = new Set(["view"]);

export class ForbiddenError extends Error {
  override readonly name = "ForbiddenError";

  constructor(action: Action, model: Model) {
    super(`Not allowed to ${action} ${model.name}.`);
  }
}

export function may(actor: Actor, action: Action, model: Model): boolean {
  return (
    actor.rights.has(action) && (action === "view" || (action === "create" ? isCreatable(model) : !model.readOnly))
  );
}

export function assertMay(actor: Actor, action: Action, model: Model): void {
  if (!may(actor, action, model)) throw new ForbiddenError(action, model);
}
