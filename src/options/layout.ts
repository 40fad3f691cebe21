import { dateTimeType } from "../column-types/kinds/datetime.js";
import type { InputStyle } from "../column-types/column-type.js";
import type { Computed, Field, Group, Model, Relation } from "../schema/model.js";
import { humanize, plural } from "../schema/names.js";
import type { Mutable } from "../schema/build/relations.js";
import { guessTitleFields, isLastResort } from "../schema/titles.js";
import type { Setting } from "./setting.js";
import { holdsForeignKey } from "../schema/foreign-keys.js";

const fieldNamesHint = 'field names, such as ["name"]';

/** Applies the options that decide how a model's pages look. */
export function applyLayout(model: Mutable<Model>, setting: Setting, style: InputStyle): void {
  const label = setting.at("label").text();
  model.label = label ?? model.label;
  model.pluralLabel = setting.at("pluralLabel").text() ?? (label ? plural(label) : model.pluralLabel);
  model.help = setting.at("help").text() ?? model.help;
  model.menuGroup = setting.at("group").text();
  model.isHiddenInMenu = setting.at("hidden").flag();
  model.computed = setting
    .at("computed")
    .names()
    .map((name) => readComputed(model, name, setting.at("computed").at(name), style));
  applyTitle(model, setting.at("title"));
  if (setting.at("list").isSet) model.list = readListColumns(model, setting.at("list"));
  model.groups = setting
    .at("groups")
    .items('groups, such as [{ label: "Address", fields: ["city"] }]')
    .map((group) => readGroup(model, group));
  const grouped = model.groups.flatMap(({ members }) => members);
  const duplicate = grouped.find((member, index) => grouped.indexOf(member) < index);
  if (duplicate) setting.at("groups").fail(`names "${duplicate.name}" twice.`);
  model.order = [
    ...setting
      .at("order")
      .items(fieldNamesHint)
      .map((item) => requireVisible(item, readMember(model, item))),
    ...grouped,
  ];
}

/** Whether a model's options name the field in its list or its title. They are not checked yet. */
export function isListedOrTitle({ value }: Setting, { name }: Field): boolean {
  const { list, title } = (value ?? {}) as { list?: unknown; title?: { fields?: unknown } };
  return [list, title, title?.fields].flat().includes(name);
}

function readMember(model: Model, setting: Setting): Field | Relation {
  return setting.pick(model, "field", [...model.fields, ...model.relations]);
}

function requireReadable<Item extends Field | Relation | Computed>(setting: Setting, member: Item): Item {
  return "secret" in member && member.secret
    ? setting.fail(`names "${member.name}", which is taken for a secret. If it is none, give the field secret: false.`)
    : requireVisible(setting, member);
}

function requireVisible<Item extends Field | Relation | Computed>(setting: Setting, member: Item): Item {
  return "hidden" in member && member.hidden
    ? setting.fail(`names "${member.name}", which is hidden. Remove one or the other.`)
    : member;
}

function applyTitle(model: Mutable<Model>, setting: Setting): void {
  if (!setting.isSet) {
    const foreign = model.relations.flatMap(({ fields }) => fields);
    model.title = guessTitleFields(
      model.label,
      model.fields.filter((field) => !foreign.includes(field)),
      model.uniques,
    );
    model.hasWeakTitle = model.title.some((field) => isLastResort(model.label, field));
    return;
  }
  const formatted = typeof setting.value === "object" && !Array.isArray(setting.value);
  if (formatted) setting.names(["fields", "format"]);
  const items =
    typeof setting.value === "string" ? [setting] : (formatted ? setting.at("fields") : setting).items(fieldNamesHint);
  model.title = items.map((item) =>
    requireSortable(item, requireReadable(item, item.pick(model, "field", model.fields))),
  );
  model.formatTitle = formatted ? setting.at("format").callable() : undefined;
}

function requireSortable(setting: Setting, field: Field): Field {
  return !field.type.isSortable && !field.type.isText
    ? setting.fail(`names "${field.name}", which cannot name a record.`)
    : field;
}

function readListColumns(model: Model, setting: Setting): (Field | Relation | Computed)[] {
  const columns = setting.items(fieldNamesHint).map((item) => {
    const member = requireReadable(
      item,
      item.pick(model, "field", [...model.fields, ...model.relations, ...model.computed]),
    );
    if ("target" in member && !holdsForeignKey(member)) {
      item.fail(`names "${member.name}", whose rows are in another table. Show them through a computed column.`);
    }
    return member;
  });
  return columns.length > 0 ? columns : setting.fail("must name at least one column.");
}

function readGroup(model: Model, setting: Setting): Group {
  setting.names(["label", "help", "fields"]);
  return {
    label: setting.at("label").text() ?? setting.fail("needs a label."),
    help: setting.at("help").text(),
    members: setting
      .at("fields")
      .items(fieldNamesHint)
      .map((item) => {
        const member = requireVisible(item, readMember(model, item));
        return model.relations.find(({ fields }) => fields.length === 1 && fields[0] === member) ?? member;
      }),
  };
}

function readComputed(model: Model, name: string, setting: Setting, style: InputStyle): Computed {
  setting.names(["label", "include", "value"]);
  if (!name.startsWith("$")) {
    setting.fail(`must start with "$", which sets it apart from the fields. Call it "$${name}".`);
  }
  if (model.key.length === 0) setting.fail(`needs a key, and ${model.name} has none.`);
  return {
    name,
    label: setting.at("label").text() ?? humanize(name),
    moments: dateTimeType().createFormCodec(style),

    include: setting
      .at("include")
      .items('relation names, such as ["lines"]')
      .map((path) => path.path(model)),
    value: setting.at("value").callable() ?? setting.fail("needs a value, such as (record) => record.price * 2."),
  };
}
