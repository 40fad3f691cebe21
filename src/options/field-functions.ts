// Reads the options of a field that are functions of its record.
import type { Mutable } from "../schema/build/relations.js";
import type { Field, Member, Model, Relation } from "../schema/model.js";
import { isKeyPart } from "../schema/secrets.js";
import type { Setting } from "./setting.js";
import { emptyValueOf } from "../schema/inputs.js";
import { dayIn, msPerDay } from "../util/time.js";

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

/** Applies `default`, `suggest` and `visible` to a field, or to a reference that has these `fields`. */
export function applyFormFunctions(member: Mutable<Member>, fields: readonly Field[], setting: Setting): void {
  member.initial = setting.at("default").callable("function, such as () => new Date()");
  member.suggest = setting.at("suggest").callable("function, such as ({ row }) => row.product?.price");
  member.visible = setting.at("visible").callable("function, such as ({ row }) => row.isCompany");
  for (const own of [setting.at("default"), setting.at("suggest")].filter(({ isSet }) => isSet)) {
    if (fields.some(({ secret, type }) => secret || type.isBinary) || setting.at("upload").isSet) {
      own.fail("cannot be set on a secret or a file, which a form never holds. Use a beforeSave hook.");
    }
    if (fields.some(({ generated, isUpdatedAt }) => generated || isUpdatedAt)) {
      own.fail("cannot be set on a field that is filled in already.");
    }
  }
  const needsValue = (field: Field): boolean =>
    !field.optional && !field.default && !field.derive && ("target" in member || emptyValueOf(field) === undefined);
  if (member.visible && !member.initial && fields.some(needsValue)) {
    setting
      .at("visible")
      .fail('needs "default" beside it, because a new row must have a value even if it is not visible.');
  }
}

export function applyWhere(relation: Mutable<Relation>, setting: Setting): void {
  const { target } = relation;
  if (typeof setting.value !== "function") {
    setting.names(["AND", "OR", "NOT", ...[...target.fields, ...target.relations].map(({ name }) => name)], "field");
    for (const { name, type } of target.fields) {
      const own = setting.at(name);
      const kind = typeof own.value;
      const isWrong = type.isText
        ? kind === "boolean" || kind === "number"
        : type.notation === "number" && kind === "boolean";
      if (isWrong) {
        own.fail(`is ${String(own.value)}, but ${target.name}.${name} holds ${type.isText ? "text" : "numbers"}.`);
      }
    }
  }
  relation.where = setting.value as Relation["where"];
}

/** Fails for a `where` on rows that are edited inline. Call it once the model's links are known. */
export function checkWhereIsOnPickers({ relations, links }: Model, setting: Setting): void {
  for (const relation of relations.filter(({ where, fields }) => where && fields.length === 0)) {
    if (links.some((link) => link.relation === relation)) continue;
    setting.at(relation.name).at("where").fail(`narrows a picker, but the rows of "${relation.name}" are not picked.`);
  }
}

/** Programs and undo work with exact values, so the options that guide people do not apply to them. */
export function dropFormFunctions({ fields, relations }: Model): void {
  for (const member of [...fields, ...relations]) {
    Object.assign(member, {
      initial: undefined,
      suggest: undefined,
      visible: undefined,
      where: undefined,
      upload: undefined,
    });
  }
}

/** Lets `default` and `suggest` return `new Date()`: a field for days gets the day in this zone, and others lose the milliseconds. */
export function roundReturnedTimes(field: Mutable<Field>, timeZone: string): void {
  const { control } = field.type;
  const isDay = control === "date" || field.widget === "date";
  if (!isDay && control !== "datetime-local" && control !== "time") return;
  const round = (given: unknown): unknown => {
    if (!(given instanceof Date) || given.getTime() % msPerDay === 0) return given;
    return new Date(isDay ? dayIn(timeZone, given) : Math.floor(given.getTime() / 1000) * 1000);
  };
  for (const option of ["initial", "suggest"] as const) {
    const code = field[option];
    field[option] = code && (async (event) => round(await code(event)));
  }
}
