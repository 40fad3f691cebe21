import { type Actor, ForbiddenError, assertMay, mayChangeMember } from "../../access/actor.js";
import { type RowChange, actionOf } from "../../merge/change.js";
import { isOneToMany } from "../../schema/links.js";

/** Throws unless the user may make this change. The row's scope is not checked here, because that needs a query. */
export function authorize(actor: Actor, change: RowChange): void {
  const { model } = change.node;
  const action = actionOf(change);
  assertMay(actor, action, model);
  for (const { link } of change.links) if (isOneToMany(link)) assertMay(actor, "update", link.target);
  // Only updates need a check per field: a new row holds only what its form offered, or what it had before a delete.
  if (action !== "update") return;

  const touched = [
    ...Object.keys(change.set).filter((name) => !change.automatic.includes(name)),
    ...change.joins.map(({ relation }) => relation.name),
    ...change.links.map(({ link }) => link.name),
  ];
  if (!touched.every((name) => mayChangeMember(actor, model, name))) throw new ForbiddenError(action, model);
}
