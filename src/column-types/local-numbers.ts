import { type Codec, problem, ambiguous } from "./codec.js";

export type DecimalMark = "." | ",";

export function decimalMarkOf(locale: string): DecimalMark {
  return new Intl.NumberFormat(locale, { numberingSystem: "latn" }).format(0.5).includes(",") ? "," : ".";
}

/** Wraps a number codec to use the locale's decimal mark and to accept thousands separators. */
export function localNumbers(plain: Codec, mark: DecimalMark, isInteger: boolean): Codec {
  const other = mark === "." ? "," : ".";
  const grouped = new RegExp(`^[+-]?[1-9]\\d{0,2}([${other}\\s'’])\\d{3}(\\1\\d{3})*([${mark}]\\d*)?$`);
  const ambiguousPattern = new RegExp(`^[+-]?[1-9]\\d{0,2}[${other}]\\d{3}$`);
  return {
    show: (value) => (mark === "." ? plain.show(value) : plain.show(value).replace(/^(-?\d+)\./, "$1,")),
    parse(typed) {
      const text = toPlainDigits(typed).trim().replace(/^−/, "-");
      // Text such as "1,000" is a thousand in some locales and a decimal in others, so ask which is meant.
      if (!isInteger && ambiguousPattern.test(text)) {
        return ambiguous("unclearNumber", [text.replace(other, ""), text.replace(other, mark)]);
      }
      const separator = grouped.exec(text)?.[1];
      const result = plain.parse((separator ? text.replaceAll(separator, "") : text).replace(mark, "."));
      return result.kind === "problem" && result.problem.code === "notNumber"
        ? problem("notNumber", { example: `1234${mark}5` })
        : result;
    },
  };
}

/** East Asian keyboards type full-width digits and signs, and copied text may hold invisible formatting characters. */
function toPlainDigits(text: string): string {
  return text.replace(/\p{Cf}/gu, "").replace(/[０-９＋－．，]/g, (character) => character.normalize("NFKC"));
}
