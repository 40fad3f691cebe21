import { createExactCodec } from "../column-types/codec.js";
import { itemTypeOf, shownTypeOf } from "../column-types/column-type.js";
import { decimalMarkOf } from "../column-types/local-numbers.js";
import { findLinks } from "../schema/links.js";
import type { Audience, Field, Model } from "../schema/model.js";
import type { Mutable } from "../schema/build/relations.js";
import { readActions } from "./actions.js";
import { applyBehaviour, pickedRelations } from "./behaviour.js";
import { applyLayout } from "./layout.js";
import { readAppearance } from "./appearance.js";
import { applyMembers } from "./members.js";
import { Setting } from "./setting.js";
import type { ModelOptions, RegraftConfig } from "./types/config.js";
import type { Schema } from "../schema/schema.js";
import { applyBlanks } from "../schema/build/blanks.js";
import { readConventions } from "./conventions.js";
import { readDashboard } from "./dashboard.js";
import { checkWhereIsOnPickers, dropFormFunctions, roundReturnedTimes } from "./field-functions.js";
import { applyList } from "./list.js";
import { readSignIn } from "./sign-in.js";
import type { InputStyle } from "../column-types/column-type.js";
import { holdsForeignKey } from "../schema/foreign-keys.js";

export const configNames: readonly (keyof RegraftConfig)[] = [
  "models",
  "roles",
  "oidc",
  "secondFactor",
  "historyDays",
  "conventions",
  "timeZone",
  "locale",
  "language",
  "texts",
  "title",
  "logo",
  "accent",
  "views",
  "pages",
  "dashboard",
  "assets",
  "contentSecurityPolicy",
];

const modelNames: readonly (keyof ModelOptions)[] = [
  "label",
  "pluralLabel",
  "help",
  "group",
  "hidden",
  "title",
  "list",
  "sort",
  "tabs",
  "totals",
  "editable",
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
): Pick<Schema, "views" | "timeZone" | "appearance" | "signIn" | "historyDays"> {
  const root = new Setting("", config);
  root.names(configNames);
  root.at("models").names([...models.keys()], "model");
  readConventions(config);
  const appearance = readAppearance(root);
  const style = {
    decimalMark: decimalMarkOf(appearance.locale ?? "en"),
    timeZone: root.at("timeZone").timeZone() || "UTC",
  };
  const settings = [...models.values()].map((model) => [model, root.at("models").at(model.name)] as const);
  for (const [model, setting] of settings) {
    setting.names(modelNames);
    applyMembers(model, setting.at("fields"));
    applyBehaviour(model, setting);
    applyLayout(model, setting, style);
    applyList(model, setting);
    model.actions = readActions(setting.at("actions"), style, root.at("roles").names());
  }
  // A link would bypass the hooks, the rules and the rights that the options give a guessed join table.
  for (const [model, setting] of settings) {
    const hasRights = root
      .at("roles")
      .names()
      .some((role) => root.at("roles").at(role).at("models").at(model.name).isSet);
    if (hasRights || ["hooks", "rules", "softDelete", "version", "position"].some((name) => setting.at(name).isSet)) {
      model.isGuessedJoin = false;
    }
  }
  // A link takes its label from another model, so links are built after every model has its labels.
  for (const [model, setting] of settings) {
    model.links = findLinks(model, pickedRelations(model, setting));
    checkWhereIsOnPickers(model, setting.at("fields"));
  }

  for (const model of models.values()) {
    applyBlanks(model, audience);
    if (audience === "programs") dropFormFunctions(model);
    for (const field of model.fields) finishField(model, field, audience, style);
  }
  return {
    views: root.at("views").text(),
    timeZone: style.timeZone,
    signIn: readSignIn(root),
    historyDays: readHistoryDays(root.at("historyDays")),
    appearance: { ...appearance, dashboard: readDashboard(root, models) },
  };
}

/** Settles a field's type, widget, codec and time zone, which depend on all of its model's options. */
function finishField(model: Model, field: Mutable<Field>, audience: Audience, style: InputStyle): void {
  const inReadOnlyRelation = model.relations.some(({ readOnly, fields }) => readOnly && fields.includes(field));
  field.filledLater = field.hidden || field.readOnly || inReadOnlyRelation || !!field.derive;
  if (audience === "programs") {
    Object.assign(field, {
      typed: createExactCodec(field.type.limitedCodec),
      hidden: false,
      readOnly: false,
      widget: undefined,
      choices: undefined,
    });
    return;
  }
  if (field.secret) Object.assign(field, { widget: chooseSecretWidget(field), choices: undefined });
  else if (field.pageType && !field.widget && !field.choices && field !== model.position && field !== model.version) {
    field.plain = field.type.createFormCodec({ ...style, asFile: field.type.isBinary });
    field.type = field.pageType;
  } else if (!field.widget && holdsFiles(model, field)) field.widget = "file";
  const { widget, type, timeZone = style.timeZone } = field;
  field.typed = type.createFormCodec({ ...style, timeZone, asDay: widget === "date", asFile: widget === "file" });
  roundReturnedTimes(field, timeZone);
  const item = itemTypeOf(shownTypeOf(type));
  field.timeZone = item.isMoment && widget !== "date" ? timeZone : item.fixedZone;
}

function readHistoryDays(setting: Setting): number | undefined {
  return setting.value === 0
    ? setting.fail("must be 1 or more. Leave it out to keep the history for ever.")
    : setting.count();
}

/** Whether a bytes field gets a file control. Keys, and columns too short for a file, are typed in hexadecimal. */
function holdsFiles(model: Model, field: Field): boolean {
  const identifyingFields = [
    ...model.uniques,
    ...model.relations.filter(holdsForeignKey).map(({ fields }) => fields),
  ].flat();
  return field.type.isBinary && (field.type.maxBytes ?? Infinity) > 64 && !identifyingFields.includes(field);
}

/**
 * Picks a text box or a textarea for a secret, because any other control would have to contain the current value. A
 * private key gets a textarea, since it is several lines long.
 */
function chooseSecretWidget({ widget, type, name }: Field): Field["widget"] {
  const long = widget === "textarea" || widget === "code" || type.notation === "json" || !!type.item;
  return long || (!widget && /private_?key/i.test(name)) ? "textarea" : "text";
}
