import { type Actor, may, mayChangeMember } from "../access/actor.js";
import type { Model } from "../schema/model.js";
import type { RowRecord } from "../state/entry.js";

/** Whether the user has permission to reverse what was done to a row. */
export function mayUndo(actor: Actor, model: Model, row: RowRecord): boolean {
  if (row.action === "keep") return true;
  if (row.action === "insert") return may(actor, "delete", model);
  if (row.action === "delete") return may(actor, "create", model) && (!row.soft || may(actor, "update", model));

  const names = [...Object.keys(row.before), ...row.links.map(({ name }) => name)];
  const meant = names.filter((name) => !row.automatic.includes(name));
  return may(actor, "update", model) && meant.every((name) => mayChangeMember(actor, model, name));
}
