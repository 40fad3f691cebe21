import { decimalMarkOf } from "../column-types/local-numbers.js";
import { exactCodecFor, typedCodecFor } from "../column-types/typed-codec.js";
import { findLinks } from "../schema/links.js";
import { type Audience, type Field, type Model, holdsKey } from "../schema/model.js";
import type { Mutable } from "../schema/build/relations.js";
import { readActions } from "./actions.js";
import { applyBehaviour, pickedRelations } from "./behaviour.js";
import { applyLayout } from "./layout.js";
import { readAppearance } from "./look.js";
import { applyMembers } from "./members.js";
import { Setting } from "./setting.js";
import type { ModelOptions, RegraftConfig } from "./types/config.js";
import type { Schema } from "../schema/schema.js";

export const configNames: readonly (keyof RegraftConfig)[] = [
  "models",
  "roles",
  "timeZone",
  "locale",
  "language",
  "texts",
  "title",
  "logo",
  "accent",
  "views",
];

const modelNames: readonly (keyof ModelOptions)[] = [
  "label",
  "pluralLabel",
  "help",
  "title",
  "list",
  "order",
  "groups",
  "fields",
  "computed",
  "inline",
  "links",
  "position",
  "strict",
  "version",
  "softDelete",
  "rules",
  "hooks",
  "actions",
];

/** Checks the options against the models, and writes them into the models. */
export function applyOptions(
  config: unknown,
  models: ReadonlyMap<string, Mutable<Model>>,
  audience: Audience,
): Pick<Schema, "views" | "timeZone" | "appearance"> {
  const top = new Setting("", config);
  top.names(configNames);
  top.at("models").names([...models.keys()], "model");
  const look = readAppearance(top);
  const style = { decimalMark: decimalMarkOf(look.locale ?? "en"), timeZone: top.at("timeZone").timeZone() || "UTC" };
  const settings = [...models.values()].map((model) => [model, top.at("models").at(model.name)] as const);
  for (const [model, setting] of settings) {
    setting.names(modelNames);
    applyMembers(model, setting.at("fields"));
    applyBehaviour(model, setting);
    applyLayout(model, setting, style);
    model.actions = readActions(setting.at("actions"), style, top.at("roles").names());
  }
  // A link takes its label from another model, so all of those must be settled first.
  for (const [model, setting] of settings) model.links = findLinks(model, pickedRelations(model, setting));

  for (const model of models.values()) {
    for (const field of model.fields as Mutable<Field>[]) {
      const frozen = model.relations.some(({ readOnly, fields }) => readOnly && fields.includes(field));
      field.filledLater = field.hidden || field.readOnly || frozen;
      if (audience === "programs") {
        Object.assign(field, {
          typed: exactCodecFor(field.type),
          hidden: false,
          readOnly: false,
          widget: undefined,
          choices: undefined,
        });
        continue;
      }
      if (field.secret) Object.assign(field, { widget: secretWidgetOf(field), choices: undefined });
      else if (!field.widget && holdsFiles(model, field)) field.widget = "file";
      const { widget, type, timeZone = style.timeZone } = field;
      field.typed = typedCodecFor(type, { ...style, timeZone, asDay: widget === "date", asFile: widget === "file" });
      const item = type.kind === "list" ? type.item : type;
      const zoned = item.kind === "datetime" && widget !== "date";
      field.timeZone = zoned ? timeZone : item.kind === "time" && item.withOffset ? "UTC" : undefined;
    }
  }
  return { views: top.at("views").text(), timeZone: style.timeZone, appearance: look };
}

/** Bytes that identify a row, or that are too few to be a file, are typed in hexadecimal. */
function holdsFiles(model: Model, field: Field): boolean {
  const identifyingFields = [...model.uniques, ...model.relations.filter(holdsKey).map(({ fields }) => fields)].flat();
  return field.type.kind === "bytes" && (field.type.maxBytes ?? Infinity) > 64 && !identifyingFields.includes(field);
}

/** Any other control would have to hold the value. A private key is several lines long. */
function secretWidgetOf({ widget, type, name }: Field): Field["widget"] {
  const long = widget === "textarea" || widget === "code" || type.kind === "json" || type.kind === "list";
  return long || (!widget && /private_?key/i.test(name)) ? "textarea" : "text";
}
