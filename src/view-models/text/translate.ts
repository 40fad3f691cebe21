import type { Problem } from "../../values/problem.js";
import { english } from "./english.js";

export type TextKey = keyof typeof english;

export type Translate = (key: TextKey, params?: Readonly<Record<string, string | number>>) => string;

export const language = "en";

const plurals = new Intl.PluralRules(language);
const numbers = new Intl.NumberFormat(language);

export const translate: Translate = (key, params = {}) => {
  const entry = english[key];
  const text =
    typeof entry === "string" ? entry : plurals.select(Number(params.count)) === "one" ? entry.one : entry.other;
  return text.replace(/\{(\w+)\}/g, (_placeholder, name: string) => {
    const value = params[name] ?? "";
    return typeof value === "number" ? numbers.format(value) : value;
  });
};

export function problemText(t: Translate, { code, params, cause }: Problem): string {
  if (code === "refused" && cause) return problemText(t, cause);
  const size = code === "tooLarge" || code === "uploadTooLarge" ? sizeText(t, Number(params?.count)) : "";
  return t(`problem.${code}`, { example: "1234.5", ...params, size, cause: cause ? problemText(t, cause) : "" });
}

export function sizeText(t: Translate, bytes: number): string {
  if (bytes < 1000) return t("value.bytes", { count: bytes });
  return bytes < 1e6
    ? t("value.kilobytes", { count: Math.round(bytes / 1000) })
    : t("value.megabytes", { count: Math.round(bytes / 1e5) / 10 });
}

/** A label as it reads inside a sentence: "Order line" becomes "order line", and "SKU" stays. */
export function inSentence(label: string): string {
  return /^\p{Lu}{2}/u.test(label) ? label : label.charAt(0).toLowerCase() + label.slice(1);
}

export function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function countText(count: number): string {
  return numbers.format(count);
}
