import { isCurrency } from "./currencies.js";
import type { Readings } from "./readings.js";

const patterns = Object.entries({ point: [".", ","], comma: [",", "."] }).map(([convention, [mark, other]]) => {
  const groupSeparator = `[${other} '’]`;
  // Indian grouping separates the last three digits, and then two at a time.
  const whole = `\\d*|[1-9]\\d{0,2}(?:${groupSeparator}\\d{3})+|[1-9]\\d?(?:,\\d\\d)+,\\d{3}(?![,])`;
  return [convention, new RegExp(`^(${whole})(?:[${mark}](\\d*))?(?:e([+-]?\\d{1,3}))?$`, "i"), mark!] as const;
});

/** A number without what is written around it. */
interface Amount {
  readonly sign: "" | "-";
  readonly digits: string;
  readonly currency: string;
  /** True when a dash stands for zero cents, as in `12,-`. */
  readonly hasDashForZero: boolean;
}

export function splitAmount(given: string): Amount | undefined {
  const text = given.length > 200 ? "" : given.normalize("NFKC").replace(/[\u200e\u200f\u061c]/g, "");
  const plain = text.replace(/[‐‑‒–—−]/g, "-");
  // An accounting format shows zero as a dash beside the currency.
  const [, lone = ""] = /^([^\d-]*-[^\d-]*)$/.exec(plain) ?? [];
  const beside = lone.replace(/[\s-]/g, "");
  if (lone) return isCurrency(beside) ? { sign: "", digits: "0", currency: beside, hasDashForZero: false } : undefined;

  const [, before, number = "", rest = ""] = /^(\D*?)((?:(?<!\p{L})[.,])?\d(?:.*\d)?)(\D*)$/su.exec(plain) ?? [];
  if (before === undefined) return undefined;
  const [dash = "", mark = ""] = /^([.,:])(?:--?|=)/.exec(rest) ?? /^([.,])/.exec(rest) ?? [];
  const after = rest.slice(dash.length);
  const [left, right] = [before, after].map((each) => each.replace(/[()+-]/g, "").trim()) as [string, string];
  const signs = [before, after].map((each) => each.replace(/[^()+-]/g, "")).join("|");
  const currency = left || right;
  if (!["|", "+|", "-|", "|-", "(|)"].includes(signs) || (left && right) || (currency && !isCurrency(currency))) {
    return undefined;
  }
  // Only a hyphen or a minus follows a negative number, and only right after its digits.
  if (signs === "|-" && !/\d[-−]/.test(text)) return undefined;
  const sign = signs === "|" || signs === "+|" ? "" : "-";
  return { sign, digits: number + mark.replace(":", ","), currency, hasDashForZero: dash.length > 1 };
}

/**
 * Parses a number under each convention. A currency is ignored. A percent sign is refused, because 15% could mean 15
 * or 0.15.
 */
export function numberReadings(given: string): Readings {
  if (/^\d{1,100}$/.test(given)) return { point: plainNumber(given), comma: plainNumber(given) };
  const { sign, digits } = splitAmount(given) ?? {};
  if (digits === undefined) return {};
  const readings: Record<string, string> = {};
  for (const [convention, pattern, mark] of patterns) {
    const [, whole, fraction = "", exponent = "0"] = pattern.exec(digits) ?? [];
    // Scientific notation has no thousands separators.
    if (whole === undefined || whole.includes(mark) || (/e/i.test(digits) && /\D/.test(whole))) continue;
    readings[convention] = plainNumber(`${sign}${whole.replace(/\D/g, "")}.${fraction}e${exponent}`);
  }
  return readings;
}

/** Writes a number without an exponent or redundant zeros. It works on the text, so no precision is lost. */
export function plainNumber(text: string): string {
  const match = /^(-?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i.exec(text);
  if (!match) return text;
  const [, sign = "", whole = "", fraction = "", exponent = "0"] = match;
  const point = whole.length + Number(exponent);
  const digits = "0".repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, "0");
  const [left, right] = [
    digits.slice(0, Math.max(0, point)).replace(/^0+/, ""),
    digits.slice(Math.max(0, point)).replace(/0+$/, ""),
  ];
  return `${left + right === "" ? "" : sign}${left || "0"}${right && "."}${right}`;
}

/** Whether the text is a long number as Excel saves it to CSV: in scientific notation, with its last digits lost. */
export function isRoundedByExcel(text: string): boolean {
  const [, fraction = "", exponent] = /^-?\d(?:[.,](\d+))?E\+(\d\d)$/.exec(text) ?? [];
  return Number(exponent) >= 11 && fraction.length < Number(exponent);
}
