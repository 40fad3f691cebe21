import { itemTypeOf } from "../column-types/column-type.js";
import { type Field, type Model, type Relation, type Widget, widgetNames } from "../schema/model.js";
import type { Mutable } from "../schema/build/relations.js";
import { isKeyPart } from "../schema/secrets.js";
import type { Setting } from "./setting.js";
import type { CollectionOptions, FieldOptions } from "./types/config.js";
import { applyDerive, applyFormFunctions, applyWhere } from "./field-functions.js";
import { readUpload } from "./upload.js";
import { readColors } from "./list.js";
import { holdsForeignKey, ownFieldsOf } from "../schema/foreign-keys.js";

/** The options that a field and a reference both take. */
const sharedNames: readonly (keyof FieldOptions)[] = [
  "label",
  "help",
  "hidden",
  "readOnly",
  "widget",
  "default",
  "suggest",
  "visible",
  "width",
];
/** The options that only a field takes. */
const valueNames: readonly (keyof FieldOptions)[] = [
  "required",
  "secret",
  "choices",
  "colors",
  "timeZone",
  "derive",
  "upload",
];
const collectionNames: readonly (keyof CollectionOptions)[] = [
  "label",
  "help",
  "hidden",
  "minRows",
  "maxRows",
  "where",
];

/**
 * Applies the `fields` option. A reference can be named by its relation, or by its foreign key if that is one field.
 */
export function applyMembers(model: Model, setting: Setting): void {
  for (const name of setting.names()) {
    const own = setting.at(name);
    const named = setting.pick(model, "field", [...model.fields, ...model.relations], name);
    const member = model.relations.find(({ fields }) => fields.length === 1 && fields[0] === named) ?? named;
    if (!("target" in member)) applyField(model, member, own);
    else if (holdsForeignKey(member)) applyReference(member, own);
    else applyCollection(member, own);
    Object.assign(member, {
      label: own.at("label").text() ?? member.label,
      help: own.at("help").text() ?? member.help,
      hidden: own.at("hidden").flag() ?? member.hidden,
      span: readSpan(own.at("width")) ?? member.span,
    });
  }
}

function applyField(model: Model, field: Mutable<Field>, setting: Setting): void {
  setting.names([...sharedNames, ...valueNames]);
  const { type } = field;
  field.readOnly = setting.at("readOnly").flag();
  field.required = setting.at("required").flag();
  if (field.required === false && !field.optional && (!type.isText || type.isIdentifier || isKeyPart(model, field))) {
    setting
      .at("required")
      .fail("is false, but the column cannot be NULL, and only text outside a key can be empty instead.");
  }
  if (field.required && (type.item || (type.control === "checkbox" && !field.optional))) {
    setting.at("required").fail("is true, but a list or a tick box is never blank. Use a rule instead.");
  }
  field.secret = setting.at("secret").flag() ?? field.secret;
  if (field.secret && isKeyPart(model, field)) {
    setting.at("secret").fail("cannot be set on a key, which is in addresses and pickers.");
  }
  field.choices = readChoices(field, setting.at("choices")) ?? field.choices;
  field.colors = readColors(field, setting.at("colors"));
  field.widget = readWidget(setting.at("widget"), type.widgets);
  if (field.widget === "radios" && !field.choices && type.filter !== "choice") {
    setting.at("widget").fail('is "radios", which needs "choices" beside it.');
  }
  const zone = setting.at("timeZone");
  if (zone.isSet && !itemTypeOf(field.pageType?.shownAs ?? type).isMoment) {
    zone.fail("is only for a field that holds both a date and a time.");
  }
  field.timeZone = zone.timeZone() || field.timeZone;
  field.upload = readUpload(model, field, setting.at("upload"));
  applyDerive(model, field, setting);
  applyFormFunctions(field, [field], setting);
}

function applyReference(relation: Relation, setting: Setting): void {
  setting.names([...sharedNames, "where"]);
  const [hidden, readOnly] = [setting.at("hidden").flag(), setting.at("readOnly").flag()];
  const widget = readWidget(setting.at("widget"), ["search"]);
  for (const field of ownFieldsOf(relation)) {
    Object.assign(field, { hidden: hidden ?? field.hidden, widget: widget ?? field.widget });
  }
  // Exports head a guessed reference as the plain column that it is without the guess.
  for (const field of relation.isGuessed ? relation.fields : []) {
    Object.assign(field, { label: setting.at("label").text() ?? field.label });
  }
  Object.assign(relation, { readOnly: readOnly ?? relation.readOnly });
  applyFormFunctions(relation, relation.fields, setting);
  applyWhere(relation, setting.at("where"));
}

function applyCollection(relation: Mutable<Relation>, setting: Setting): void {
  setting.names(collectionNames);
  const [min, max] = [setting.at("minRows"), setting.at("maxRows")];
  relation.minRows = min.count();
  relation.maxRows = max.count();
  applyWhere(relation, setting.at("where"));
  const maxAllowed = Math.min(relation.maxRows ?? Infinity, relation.isList ? Infinity : 1);
  if ((relation.minRows ?? 0) > maxAllowed) min.fail(`is ${relation.minRows}, but there can be ${maxAllowed} at most.`);
}

function readWidget(setting: Setting, fitting: readonly string[]): Widget | undefined {
  if (!setting.isSet) return undefined;
  if (typeof setting.value !== "string") {
    setting.names(["partial"]);
    return {
      partial: setting.at("partial").text() ?? setting.fail('must be the name of a widget, or { partial: "name" }.'),
    };
  }
  const name = setting.oneOf(widgetNames, "widget");
  if (fitting.includes(name)) return name;
  return setting.fail(
    `is "${name}", which cannot edit this field. ${fitting.length > 0 ? `Choose from: ${fitting.join(", ")}.` : "Leave it out."}`,
  );
}

function readSpan(setting: Setting): number | undefined {
  const { value } = setting;
  if (value === undefined) return undefined;
  return typeof value === "number" && value > 0 && value <= 1
    ? Math.max(1, Math.round(value * 12))
    : setting.fail("must be a share of the row, such as 1 / 3, and at most 1.");
}

function readChoices({ type, codec, name }: Field, setting: Setting): Map<string, string> | undefined {
  if (!setting.isSet) return undefined;
  if (!type.widgets.includes("radios")) {
    setting.fail("is only for text, whole numbers, enums and Booleans.");
  }
  const values = setting.names(type.members && [...type.members.keys()], "member");
  const wrong = values.find((value) => codec.parse(value).kind === "problem");
  if (wrong !== undefined) setting.fail(`offers "${wrong}", which ${name} cannot hold.`);
  return new Map(values.map((value) => [value, setting.at(value).text() ?? value]));
}

/** Whether the options treat a column as a plain value, which rules out the guess that it is a reference. */
export function isConfiguredAsValue(model: Setting, { name }: Field): boolean {
  const own = model.at("fields").at(name);
  const widget = own.at("widget").value;
  return (
    valueNames.some((option) => own.at(option).isSet) ||
    (typeof widget === "string" && widget !== "search") ||
    ["position", "version"].some((option) => model.at(option).value === name)
  );
}
