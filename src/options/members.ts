import type { ColumnType } from "../column-types/value.js";
import { type Field, type Model, type Relation, type Widget, holdsKey, ownFieldsOf } from "../schema/model.js";
import type { Mutable } from "../schema/build/relations.js";
import { isKeyPart } from "../schema/secrets.js";
import { suggest } from "../util/setup-error.js";
import type { Setting } from "./setting.js";
import type { CollectionOptions, FieldOptions } from "./types/config.js";

const fieldNames: readonly (keyof FieldOptions)[] = [
  "label",
  "help",
  "hidden",
  "readOnly",
  "secret",
  "widget",
  "choices",
  "timeZone",
];
const referenceNames: readonly (keyof FieldOptions)[] = ["label", "help", "hidden", "readOnly", "widget"];
const collectionNames: readonly (keyof CollectionOptions)[] = ["label", "help", "hidden", "minRows", "maxRows"];

/** What each widget can edit. */
const widgets: Readonly<Record<Extract<Widget, string>, readonly (ColumnType["kind"] | "reference")[]>> = {
  text: ["text", "date", "time", "datetime"],
  textarea: ["text"],
  code: ["text", "json"],
  date: ["datetime", "date"],
  radios: ["enum", "boolean", "text", "integer"],
  search: ["reference"],
  file: ["bytes"],
  hex: ["bytes"],
};

/**
 * Applies the `fields` option. A reference can be named by its relation, or by its foreign key if that is one field.
 */
export function applyMembers(model: Model, setting: Setting): void {
  for (const name of setting.names()) {
    const own = setting.at(name);
    const named = setting.pick(model, "field", [...model.fields, ...model.relations], name);
    const member = model.relations.find(({ fields }) => fields.length === 1 && fields[0] === named) ?? named;
    if (!("target" in member)) applyField(model, member, own);
    else if (holdsKey(member)) applyReference(member, own);
    else applyCollection(member, own);
    Object.assign(member, {
      label: own.at("label").text() ?? member.label,
      help: own.at("help").text() ?? member.help,
      hidden: own.at("hidden").flag() ?? member.hidden,
    });
  }
}

function applyField(model: Model, field: Mutable<Field>, setting: Setting): void {
  setting.names(fieldNames);
  const { type } = field;
  field.readOnly = setting.at("readOnly").flag();
  field.secret = setting.at("secret").flag() ?? field.secret;
  if (field.secret && isKeyPart(model, field)) {
    setting.at("secret").fail("cannot be set on a key, which is in addresses and pickers.");
  }
  field.choices = readChoices(field, setting.at("choices")) ?? field.choices;
  field.widget = readWidget(setting.at("widget"), type.kind);
  if (field.widget === "radios" && !field.choices && type.kind !== "enum" && type.kind !== "boolean") {
    setting.at("widget").fail('is "radios", which needs "choices" beside it.');
  }
  const zone = setting.at("timeZone");
  if (zone.isSet && (type.kind === "list" ? type.item : type).kind !== "datetime") {
    zone.fail("is only for a field that holds both a date and a time.");
  }
  field.timeZone = zone.timeZone() || field.timeZone;
}

function applyReference(relation: Relation, setting: Setting): void {
  setting.names(referenceNames);
  const [hidden, readOnly] = [setting.at("hidden").flag(), setting.at("readOnly").flag()];
  const widget = readWidget(setting.at("widget"), "reference");
  for (const field of ownFieldsOf(relation)) {
    Object.assign(field, { hidden: hidden ?? field.hidden, widget: widget ?? field.widget });
  }
  Object.assign(relation, { readOnly: readOnly ?? relation.readOnly });
}

function applyCollection(relation: Mutable<Relation>, setting: Setting): void {
  setting.names(collectionNames);
  const [min, max] = [setting.at("minRows"), setting.at("maxRows")];
  relation.minRows = min.count();
  relation.maxRows = max.count();
  const maxAllowed = Math.min(relation.maxRows ?? Infinity, relation.isList ? Infinity : 1);
  if ((relation.minRows ?? 0) > maxAllowed) min.fail(`is ${relation.minRows}, but there can be ${maxAllowed} at most.`);
}

function readWidget(setting: Setting, kind: ColumnType["kind"] | "reference"): Widget | undefined {
  if (!setting.isSet) return undefined;
  if (typeof setting.value !== "string") {
    setting.names(["partial"]);
    return {
      partial: setting.at("partial").text() ?? setting.fail('must be the name of a widget, or { partial: "name" }.'),
    };
  }
  const name = setting.value as keyof typeof widgets;
  const names = Object.keys(widgets) as (typeof name)[];
  if (!names.includes(name)) setting.fail(`names "${name}", but there is no such widget.${suggest(name, names)}`);
  if (widgets[name].includes(kind)) return name;
  const fitting = names.filter((each) => widgets[each].includes(kind));
  return setting.fail(
    `is "${name}", which cannot edit this field. ${fitting.length > 0 ? `Choose from: ${fitting.join(", ")}.` : "Leave it out."}`,
  );
}

function readChoices({ type, codec, name }: Field, setting: Setting): Map<string, string> | undefined {
  if (!setting.isSet) return undefined;
  if (!["text", "integer", "enum", "boolean"].includes(type.kind)) {
    setting.fail("is only for text, whole numbers, enums and Booleans.");
  }
  const values = setting.names(type.kind === "enum" ? type.members : undefined, "member");
  const wrong = values.find((value) => codec.parse(value).kind === "problem");
  if (wrong !== undefined) setting.fail(`offers "${wrong}", which ${name} cannot hold.`);
  return new Map(values.map((value) => [value, setting.at(value).text() ?? value]));
}
