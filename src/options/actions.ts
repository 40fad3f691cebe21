import { booleanType } from "../column-types/kinds/boolean.js";
import { dateType } from "../column-types/kinds/date.js";
import { floatType } from "../column-types/kinds/float.js";
import { textType } from "../column-types/kinds/text.js";
import type { ColumnType, InputStyle } from "../column-types/column-type.js";
import type { CustomAction, Field, Hook } from "../schema/model.js";
import { humanize } from "../schema/names.js";
import { builtInRoles } from "../schema/roles.js";
import type { Setting } from "./setting.js";

const types = new Map<string, ColumnType>([
  ["text", textType()],
  ["number", floatType()],
  ["date", dateType()],
  ["boolean", booleanType],
]);

/** Reads the `actions` option of a model. */
export function readActions(setting: Setting, style: InputStyle, customRoles: readonly string[]): CustomAction[] {
  return readIdentifiers(setting).map((name) => {
    const own = setting.at(name);
    own.names(["label", "help", "fields", "roles", "visible", "change", "run", "afterCommit"]);
    const [change, run, afterCommit] = ["change", "run", "afterCommit"].map((each) => own.at(each).callable<Hook>());
    if (!change && !run && !afterCommit) own.fail('needs "change", "run" or "afterCommit".');
    return {
      name,
      label: own.at("label").text() ?? humanize(name),
      help: own.at("help").text(),
      fields: readIdentifiers(own.at("fields")).map((each) => readActionField(each, own.at("fields").at(each), style)),
      roles: readRoleNames(own.at("roles"), customRoles),
      visible: own.at("visible").callable<Hook>(),
      change,
      run,
      afterCommit,
    };
  });
}

export function readRoleNames(setting: Setting, customRoles: readonly string[]): string[] | undefined {
  const roles = [...builtInRoles.map(({ name }) => name), ...customRoles];
  const names = setting.items('roles, such as ["admin"]').map((item) => item.oneOf(roles, "role"));
  return setting.isSet ? names : undefined;
}

export function readIdentifiers(setting: Setting): string[] {
  const wrong = setting.names().find((name) => !/^[a-z]\w*$/i.test(name));
  return wrong === undefined
    ? setting.names()
    : setting.fail(`names "${wrong}". Use letters and digits, as in "markAsShipped".`);
}

function readActionField(name: string, setting: Setting, style: InputStyle): Field {
  setting.names(["label", "help", "type", "choices", "optional"]);
  const kind = setting.at("type").isSet ? setting.at("type").oneOf([...types.keys()], "type") : "text";
  const type = types.get(kind)!;
  const choices = setting.at("choices");
  if (choices.isSet && kind !== "text") choices.fail("is only for text.");
  return {
    name,
    column: name,
    label: setting.at("label").text() ?? humanize(name),
    help: setting.at("help").text(),
    type,
    declaredType: type,
    codec: type.codec,
    typed: type.createFormCodec(style),
    choices: choices.isSet
      ? new Map(choices.names().map((value) => [value, choices.at(value).text() ?? value]))
      : undefined,
    optional: setting.at("optional").flag() ?? false,
    isUpdatedAt: false,
    generated: false,
    secret: false,
  };
}
