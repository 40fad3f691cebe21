import type { Setting } from "./setting.js";
import type { Appearance, Message } from "../schema/appearance.js";
import { readPages, readSecurityPolicy } from "./pages.js";

export function readAppearance(root: Setting): Appearance {
  const accent = root.at("accent").text();
  if (accent !== undefined && !/^#[\da-f]{6}$/i.test(accent)) {
    root.at("accent").fail('must be a colour such as "#0f766e".');
  }
  const texts = root.at("texts");
  return {
    title: root.at("title").text(),
    logo: root.at("logo").text(),
    pages: readPages(root.at("pages"), root.at("roles").names()),
    assets: root.at("assets").text(),
    contentSecurityPolicy: readSecurityPolicy(root.at("contentSecurityPolicy")),
    accent,
    locale: readLanguageTag(root.at("locale"), "locale"),
    language: readLanguageTag(root.at("language"), "language"),
    texts: Object.fromEntries(texts.names().map((key) => [key, readMessage(texts.at(key))])),
  };
}

function readLanguageTag(setting: Setting, noun: string): string | undefined {
  const tag = setting.text();
  try {
    if (tag === undefined || Intl.NumberFormat.supportedLocalesOf(tag).length > 0) return tag;
  } catch {
    // A malformed tag gets the same advice as an unknown one.
  }
  return setting.fail(`names "${tag}", which is no ${noun}. Write one such as "en-GB" or "de".`);
}

function readMessage(setting: Setting): Message {
  if (typeof setting.value === "string") return setting.value;
  const forms = setting.names(["zero", "one", "two", "few", "many", "other"], "plural form");
  const other = setting.at("other").text() ?? setting.fail('must be a text, or plural forms that include "other".');
  return { ...Object.fromEntries(forms.map((form) => [form, setting.at(form).text()])), other };
}
