// Reads the options that decide how a model's list opens, and how its values are marked.
import { isSummable } from "../schema/amounts.js";
import type { Mutable } from "../schema/build/relations.js";
import { isEditable } from "../schema/inputs.js";
import { type Color, type Field, type Model, type Relation, colorNames } from "../schema/model.js";
import { humanize } from "../schema/names.js";
import { suggest } from "../util/setup-error.js";
import type { Setting } from "./setting.js";
import { holdsForeignKey } from "../schema/foreign-keys.js";

export function applyList(model: Mutable<Model>, setting: Setting): void {
  model.sort = readSort(model, setting.at("sort"));
  const tabs = setting.at("tabs");
  model.tabs = tabs.names().map((name) => ({
    name,
    label: /^[a-z]\w*$/.test(name) ? humanize(name) : name,
    filters: (tabs.at(name).text() ?? "").replace(/^\?/, ""),
  }));
  model.editable = setting
    .at("editable")
    .items('fields, such as ["stock"]')
    .map((item) => readEditable(model, item));
  model.totals = setting
    .at("totals")
    .items('fields, such as ["freight"]')
    .map((item) => {
      const field = item.field(model)!;
      const isReference = model.relations.some(({ fields }) => fields.includes(field));
      const isNumber = isSummable({ ...field, type: field.pageType ?? field.type }) && !isReference;
      return isNumber ? field : item.fail(`names "${field.name}", which is no number that can be summed.`);
    });
}

function readEditable(model: Model, setting: Setting): Field | Relation {
  const references = model.relations.filter(holdsForeignKey);
  const named = setting.pick(model, "field", [...model.fields, ...references]);
  const member = references.find(({ fields }) => fields.length === 1 && fields[0] === named) ?? named;
  const fields = "target" in member ? member.fields : [member];
  const reason =
    model.readOnly || member.hidden || member.readOnly || !fields.every((field) => isEditable(model, field, "people"))
      ? "no form can change it"
      : fields.some((field) => model.key.includes(field) || field === model.position)
        ? "it identifies or orders the row"
        : fields.some(({ secret, upload, type, widget }) => secret || upload || type.isBinary || widget === "html")
          ? "it needs the record's own form"
          : undefined;
  return reason ? setting.fail(`names "${named.name}", which cannot be edited in a list: ${reason}.`) : member;
}

/** Returns the order as a list's address has it, where a reference goes by the name of its control. */
function readSort(model: Model, setting: Setting): string | undefined {
  const [, sign, name] = /^(-?)(.*)$/s.exec(setting.text() ?? "")!;
  if (!setting.isSet) return undefined;
  const member = setting.pick(model, "field", [...model.fields, ...model.relations.filter(holdsForeignKey)], name);
  const [field, second] = "target" in member ? member.fields : [member];
  if (!field?.type.isSortable || field.secret || member.hidden) {
    setting.fail(`names "${member.name}", which a list cannot be sorted by.`);
  }
  return sign + (second ? member.name : field.name);
}

export function readColors({ type, codec, name }: Field, setting: Setting): Map<string, Color> | undefined {
  if (!setting.isSet) return undefined;
  if (!type.widgets.includes("radios")) setting.fail("is only for text, whole numbers, enums and Booleans.");
  return new Map(
    setting.names(type.members && [...type.members.keys()], "member").map((value) => {
      if (codec.parse(value).kind === "problem") setting.fail(`names "${value}", which ${name} cannot hold.`);
      const given = setting.at(value).text() ?? "";
      const color = colorNames.find((each) => each === given);
      return [
        value,
        color ?? setting.at(value).fail(`is "${given}", but there is no such colour.${suggest(given, colorNames)}`),
      ];
    }),
  );
}
