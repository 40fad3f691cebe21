// Reads the options of a field that are functions of its record.
import type { Mutable } from "../schema/build/relations.js";
import type { Field, Model } from "../schema/model.js";
import { isKeyPart } from "../schema/secrets.js";
import type { Setting } from "./setting.js";

export function applyDerive(model: Model, field: Mutable<Field>, setting: Setting): void {
  const derive = setting.at("derive");
  field.derive = derive.callable("function, such as (record) => record.price * record.quantity");
  if (!field.derive) return;
  if (isKeyPart(model, field)) derive.fail("cannot be set on a key, or on a field that another record refers to.");
  if (field.generated || field.isUpdatedAt) derive.fail("cannot be set on a field that is filled in already.");
  if (model.key.length === 0) derive.fail(`needs a key, and ${model.name} has none.`);
  const rival = ["default", "suggest", "upload"].find((name) => setting.at(name).isSet);
  if (rival) derive.fail(`cannot go with "${rival}", because nobody enters a derived value.`);
}
