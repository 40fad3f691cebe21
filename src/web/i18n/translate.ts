import type { ValueError } from "../../column-types/problem.js";
import { english } from "./english.js";
import { type Formats, createFormats } from "./formats.js";
import { german } from "./german.js";
import type { Appearance, Message } from "../../schema/appearance.js";
import type { Catalogue, TextKey } from "./text-key.js";

/** Translates a site's texts, and formats its numbers and dates. */
export interface Translate extends Formats {
  (key: TextKey, params?: Readonly<Record<string, string | number>>): string;
  readonly language: string;
  count(count: number): string;
  /** A label as it reads inside a sentence: "Order line" becomes "order line", and "SKU" stays. */
  inSentence(label: string): string;
}

const catalogues = new Map<string, Catalogue>([
  ["en", english],
  ["de", german],
]);

export function translatorFor({
  locale,
  texts,
  language: given,
}: Pick<Appearance, "locale" | "language" | "texts">): Translate {
  const baseLanguage = (tag: string): string => new Intl.Locale(tag).language;
  const language = given ?? (locale && catalogues.has(baseLanguage(locale)) ? locale : "en");
  const catalogue: Catalogue = { ...(catalogues.get(baseLanguage(language)) ?? english), ...texts };
  const [plurals, numbers] = [new Intl.PluralRules(language), new Intl.NumberFormat(locale ?? language)];
  const capitalizesNouns = ["de", "lb"].includes(baseLanguage(language));
  const splitCache = new Map<string, string[]>();

  const translate = (key: TextKey, params: Readonly<Record<string, string | number>> = {}): string => {
    const entry = catalogue[key];
    const text = typeof entry === "string" ? entry : (entry[plurals.select(Number(params.count))] ?? entry.other);
    // Every second piece is the name of a placeholder.
    const pieces = splitCache.get(text) ?? splitCache.set(text, text.split(/\{(\w+)\}/)).get(text)!;
    let filled = pieces[0]!;
    for (let index = 1; index < pieces.length; index += 2) {
      const value = params[pieces[index]!] ?? "";
      filled += (typeof value === "number" ? numbers.format(value) : value) + pieces[index + 1]!;
    }
    return filled;
  };
  return Object.assign(translate, createFormats(locale), {
    language,
    count: (count: number) => numbers.format(count),
    inSentence: (label: string) =>
      capitalizesNouns || /^\p{Lu}{2}/u.test(label) ? label : label.charAt(0).toLowerCase() + label.slice(1),
  });
}

/** The English translator, for what developers read: terminal output, and the errors of the graph API. */
export const translate = translatorFor({ texts: {} });

/** Lists the mistakes in an application's custom texts. They are only warnings, because the site still works. */
export function textNotes({ texts, language = "en" }: Appearance): string[] {
  const findPlaceholders = (message: Message): string[] => JSON.stringify(message).match(/\{\w+\}/g) ?? [];
  const notes = Object.entries(texts).flatMap(([key, message]) => {
    if (!Object.hasOwn(english, key)) return `texts names "${key}", which is no text of the interface.`;
    const known = findPlaceholders(english[key as TextKey]);
    return findPlaceholders(message)
      .filter((each) => !known.includes(each))
      .map((each) => `texts["${key}"] has ${each}, which nothing fills.`);
  });
  const missing = catalogues.has(new Intl.Locale(language).language)
    ? []
    : Object.keys(english).filter((key) => !Object.hasOwn(texts, key));
  return missing.length > 0
    ? [
        ...notes,
        `texts lacks ${missing.length} for the language "${language}", such as "${missing[0]}". Those are in English.`,
      ]
    : notes;
}

export function problemText(t: Translate, { code, params, cause }: ValueError): string {
  if (code === "refused" && cause) return problemText(t, cause);
  const size = /^tooLarge$|TooLarge$/.test(code) ? sizeText(t, Number(params?.count)) : "";
  return t(`problem.${code}`, { example: "1234.5", ...params, size, cause: cause ? problemText(t, cause) : "" });
}

export function sizeText(t: Translate, bytes: number): string {
  if (bytes < 1000) return t("value.bytes", { count: bytes });
  // Show an exact multiple of 2^20 bytes in binary megabytes, because that is how size limits are stated.
  if (bytes % 2 ** 20 === 0) return t("value.megabytes", { count: bytes / 2 ** 20 });
  return bytes < 1e6
    ? t("value.kilobytes", { count: Math.round(bytes / 1000) })
    : t("value.megabytes", { count: Math.round(bytes / 1e5) / 10 });
}

export function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
