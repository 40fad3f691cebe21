import { completeGrants } from "../schema/build/grants.js";
import { inheritedScopes } from "../schema/build/inherited-scopes.js";
import { isJoinTable } from "../schema/links.js";
import type { Model } from "../schema/model.js";
import { humanize } from "../schema/names.js";
import { type Action, type Grant, type Role, actions, builtInRoles, plainRole } from "../schema/roles.js";
import { suggest } from "../util/setup-error.js";
import type { Setting } from "./setting.js";
import { holdsForeignKey } from "../schema/foreign-keys.js";

const fieldNamesHint = 'field names, such as ["salary"]';

/** Reads the `roles` option, and returns the built-in roles followed by the custom ones. */
export function readRoles(setting: Setting, models: readonly Model[]): Map<string, Role> {
  const customRoles = setting.names().map((name) => readRole(name, setting.at(name), models));
  return new Map([...builtInRoles, ...customRoles].map((role) => [role.name, role]));
}

function readRole(name: string, setting: Setting, models: readonly Model[]): Role {
  if (builtInRoles.some((role) => role.name === name)) setting.fail("is built in. Give your own role another name.");
  if (!/^[\w-]{1,60}$/.test(name)) setting.fail("must be named with letters, digits, - and _ alone.");
  setting.names(["label", "can", "attributes", "models"]);
  setting.at("models").names(
    models.map((model) => model.name),
    "model",
  );

  const can = readRights(setting.at("can")) ?? [];
  const settingOf = (model: Model): Setting => setting.at("models").at(model.name);
  const declared = new Map(models.map((model) => [model, readGrant(model, settingOf(model), can)]));
  const inherited = inheritedScopes(
    models.filter((model) => declared.get(model)?.scope),
    (model) => settingOf(model).at("inheritScope").flag(),
  );
  for (const model of models.filter((each) => !inherited.has(each) && settingOf(each).at("inheritScope").flag())) {
    settingOf(model).at("inheritScope").fail(`is true, but ${model.name} refers to no model that has a scope.`);
  }
  const grants = [...completeGrants(declared, (model) => settingOf(model).at("can").isSet)].map(
    ([model, grant]) => [model.name, { ...grant, inherits: inherited.get(model) ?? [] }] as const,
  );
  return {
    ...plainRole(name, setting.at("label").text() ?? humanize(name), can),
    attributes: setting.at("attributes").items('names, such as ["tenantId"]').map(readAttribute),
    grants: new Map(grants),
  };
}

function readAttribute(setting: Setting): string {
  const name = setting.text() ?? "";
  return /^[a-z]\w*$/i.test(name) ? name : setting.fail(`names "${name}". Start with a letter, as in "tenantId".`);
}

function readRights(setting: Setting): Action[] | undefined {
  if (!setting.isSet) return undefined;
  const can = setting.items('rights, such as ["view", "update"]').map((item) => {
    const name = item.text() ?? "";
    return (
      actions.find((action) => action === name) ??
      item.fail(`names "${name}", which is no right.${suggest(name, actions)}`)
    );
  });
  return can.length === 0 || can.includes("view") ? can : setting.fail('lacks "view", which every other right needs.');
}

function readGrant(model: Model, setting: Setting, can: readonly Action[]): Grant {
  setting.names(["can", "hidden", "readOnly", "scope", "stamp", "inheritScope"]);
  setting.at("inheritScope").flag();
  if (isJoinTable(model) && setting.at("scope").isSet) {
    setting.at("scope").fail("cannot be given to a join table. Give it to one of the two models that it joins.");
  }
  const members = [...model.fields, ...model.relations];

  const hidden = setting
    .at("hidden")
    .items(fieldNamesHint)
    .map((item) => {
      const member = item.pick(model, "field", [...members, ...model.computed]);
      const fields = "target" in member ? member.fields : [member];
      if (fields.length > 0 && fields.every((field) => model.key.some((part) => part === field))) {
        item.fail(`names "${member.name}", which is in the key, and so in every address of the record.`);
      }
      return rejectPositionField(model, item, member.name);
    });
  const readOnly = setting
    .at("readOnly")
    .items(fieldNamesHint)
    .map((item) => {
      const member = item.pick(model, "field", members);
      const isPicked =
        "target" in member &&
        (holdsForeignKey(member)
          ? !member.target.owners.includes(member.back)
          : model.links.some(({ relation }) => relation === member));
      if ("target" in member && !isPicked) {
        item.fail(
          `names "${member.name}", whose rows have rights of their own. Give ${member.target.name} can: ["view"].`,
        );
      }
      return rejectPositionField(model, item, member.name);
    });

  return {
    can: new Set(readRights(setting.at("can")) ?? can),
    hidden: new Set(hidden),
    readOnly: new Set(readOnly),
    scope: setting.at("scope").callable("function, such as (user) => ({ ownerId: user.id })"),
    stamp: setting.at("stamp").callable("function, such as (user) => ({ ownerId: user.id })"),
    inherits: [],
  };
}

function rejectPositionField({ position }: Model, setting: Setting, name: string): string {
  return name === position?.name
    ? setting.fail(`names "${name}", which is the order of the rows and no control.`)
    : name;
}
