import type { CustomPage } from "../schema/appearance.js";
import { humanize } from "../schema/names.js";
import { administrator } from "../schema/roles.js";
import { readIdentifiers, readRoleNames } from "./actions.js";
import type { Setting } from "./setting.js";

export function readPages(setting: Setting, customRoles: readonly string[]): CustomPage[] {
  return readIdentifiers(setting).map((name) => {
    const own = setting.at(name);
    own.names(["label", "view", "handler", "roles", "group", "hidden"]);
    const [view, handler] = [own.at("view").text(), own.at("handler").callable<CustomPage["handler"]>()];
    if (view === undefined && !handler) own.fail('needs "view", "handler", or both.');
    return {
      name,
      label: own.at("label").text() ?? humanize(name),
      view,
      handler,
      roles: readRoleNames(own.at("roles"), customRoles) ?? [administrator.name],
      group: own.at("group").text(),
      hidden: own.at("hidden").flag() ?? false,
    };
  });
}

export function readSecurityPolicy(setting: Setting): Record<string, string[]> {
  const readSource = (item: Setting): string => {
    const source = item.text() ?? "";
    if (/^(self|none|unsafe-[a-z-]+|strict-dynamic|(nonce|sha\d+)-.*)$/.test(source)) {
      item.fail(`names ${source}, which needs its quotation marks: "'${source}'".`);
    }
    return /^[!-~]+$/.test(source) && !/[;,]/.test(source)
      ? source
      : item.fail(`names "${source}", which is not one source.`);
  };
  return Object.fromEntries(
    setting.names().map((name) => {
      if (!/^[a-z]+(-[a-z]+)+$/.test(name)) setting.fail(`names "${name}". Write a directive as in "img-src".`);
      return [name, setting.at(name).items('sources, such as ["https://example.com"]').map(readSource)];
    }),
  );
}
