import type { Field, Hook, Model, Relation } from "../schema/model.js";
import type { Mutable } from "../schema/build/relations.js";
import type { Setting } from "./setting.js";
import { holdsForeignKey } from "../schema/foreign-keys.js";

const hookNames = ["beforeSave", "afterSave", "afterCommit"] as const;

/** Applies the options that decide what a save does. */
export function applyBehaviour(model: Mutable<Model>, setting: Setting): void {
  const inline = setting.at("inline");
  if (inline.isSet) {
    model.inline = inline.items('relation names, such as ["lines"]').map((path) => readOwnedPath(model, path));
  }
  model.position = readCounterField(model, setting.at("position"));
  model.version = readCounterField(model, setting.at("version"));
  model.strict = setting.at("strict").flag() ?? false;
  model.softDelete = readSoftDeleteField(model, setting.at("softDelete"));
  if (model.softDelete) Object.assign(model.softDelete, { hidden: true });
  if (model.position?.hidden) Object.assign(model.position, { hidden: false });
  model.rules = setting.at("rules").callable("class with class-validator decorators");
  const hooks = setting.at("hooks");
  hooks.names(hookNames, "hook");
  model.hooks = Object.fromEntries(hookNames.map((name) => [name, hooks.at(name).callable<Hook>()]));
}

/** Reads the `links` option: the one-to-many relations whose rows are picked instead of edited inline. */
export function pickedRelations(model: Model, setting: Setting): Relation[] {
  return setting
    .at("links")
    .items('relation names, such as ["members"]')
    .map((item) => {
      const relation = item.pick(model, "relation", model.relations);
      const named = `names "${relation.name}"`;
      if (!relation.isList) item.fail(`${named}, which holds one record and not a list.`);
      if (!relation.back.isList && !relation.back.optional) {
        item.fail(`${named}, but a ${relation.target.name} cannot be without its ${relation.back.name}. Use "inline".`);
      }
      if (model.inline?.some(([first]) => first === relation)) item.fail(`${named}, and so does "inline". Choose one.`);
      return relation;
    });
}

function readOwnedPath(model: Model, setting: Setting): Relation[] {
  const steps = setting.path(model);
  for (const [index, relation] of steps.entries()) {
    const { name, target, back } = relation;
    const named = `names "${name}"`;
    if (back.isList) {
      setting.fail(
        `${named}, but many ${relation.model.name} rows can share one ${target.name}, so it is picked and cannot be owned.`,
      );
    }
    if (relation === steps[index - 1]?.back) setting.fail(`${named}, which leads back to the row that owns it.`);
    if (target.readOnly) setting.fail(`${named}, but ${target.name} is read-only.`);
  }
  return steps;
}

function readCounterField(model: Model, setting: Setting): Field | undefined {
  const field = setting.field(model);
  if (!field) return undefined;
  if (field.derive) setting.fail(`names "${field.name}", which is derived.`);
  if (!field.type.isInteger) setting.fail(`names "${field.name}", which is not an Int or a BigInt.`);
  if (
    field.default?.kind === "identity" ||
    model.relations.filter(holdsForeignKey).some(({ fields }) => fields.includes(field))
  ) {
    setting.fail(`names "${field.name}", which identifies a row. Name a plain number field.`);
  }
  return field;
}

function readSoftDeleteField(model: Model, setting: Setting): Field | undefined {
  const field = setting.field(model);
  if (!field) return undefined;
  const marks = field.type.softDelete;
  if (!marks || (marks.live === null && !field.optional)) {
    setting.fail(`names "${field.name}", which is neither a Boolean nor an optional DateTime.`);
  }
  const { position } = model;
  if (position && model.uniques.some((unique) => unique.includes(position))) {
    setting.fail(`cannot go with the unique position "${position.name}", because a deleted row would keep its place.`);
  }
  return field;
}
