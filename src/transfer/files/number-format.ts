import {
  format,
  getFormatDateInfo,
  getFormatFromId,
  getFormatInfo,
  isValidFormat,
  round,
  TOKEN_DURATION,
  tokenize,
} from "numfmt";

/** The built-in formats for dates and times. Most differ by locale, so they are known only by their ids. */
const dateIds = [
  [14, 22],
  [27, 36],
  [45, 47],
  [50, 58],
  [71, 81],
] as const;
const durationIds = [46, 79];

/** A workbook's number format. Excel stores a date as a number, so only its format tells it from one. */
export class NumberFormat {
  readonly kind: "number" | "date" | "duration";
  readonly isPercent: boolean;
  /** The text beside the digits, which may be a currency. */
  readonly unit: string;
  /** Present when the format declares its unit to be a currency: the locale that it names, or `""`. */
  readonly currencyLocale?: string;
  private readonly code: string;
  /** The code without the digits of its literal text, which could pass for those of a number. */
  private readonly bareCode: string;
  private readonly info: ReturnType<typeof getFormatInfo>;

  constructor(id: number, given: string | undefined) {
    const isBuiltInDate = given === undefined && dateIds.some(([first, last]) => id >= first && id <= last);
    const code = given ?? (id < 50 || (id >= 59 && id <= 70) ? getFormatFromId(id) : undefined);
    this.code = code && code.length <= 255 && isValidFormat(code) ? code : "General";
    this.bareCode = this.code.replace(/"[^"]*"|[\\_*].|\[[^\]]*\]|[1-9]/g, hideDigits);
    this.info = getFormatInfo(this.code);
    const tokens = tokenize(this.code);
    const isDuration =
      given === undefined ? durationIds.includes(id) : tokens.some(({ type }) => type === TOKEN_DURATION);
    // A format that cannot be parsed still shows a date if it has a year.
    const isDate = isBuiltInDate || this.info.isDate || (this.code !== given && /yy/i.test(given ?? ""));
    this.kind = isDuration && !getFormatDateInfo(this.code).day ? "duration" : isDate ? "date" : "number";
    this.isPercent = this.info.isPercent;
    // A built-in format has the currency of whoever opens the file.
    this.unit = given === undefined ? "" : findUnit(this.code);
    this.currencyLocale = /\[\$[^\]-]+-?([^\]]*)\]/.exec(this.code)?.[1];
  }

  /** The number as its cell shows it. Undefined where that drops digits, or depends on the reader's locale. */
  show(value: number): string | undefined {
    const { type, grouped, scale } = this.info;
    if (grouped || (scale !== 1 && !this.isPercent) || !["number", "percent", "currency"].includes(type)) {
      return undefined;
    }
    const text = format(this.code, value, { nbsp: false, throws: false }).trim();
    const digitsOf = (each: string): string => each.replace(/\D/g, "").replace(/^0+|0+$/g, "");
    const keepsSign = value >= 0 || /[-(]/.test(text);
    const digits = format(this.bareCode, value, { throws: false }).replace(/\D/g, "");
    return digits !== "" && keepsSign && digits.includes(digitsOf(String(value))) ? text : undefined;
  }

  /** The number with as many decimals as its cell shows. */
  round(value: number): number {
    const { type, maxDecimals } = this.info;
    const isFixed = ["number", "percent", "currency", "grouped"].includes(type);
    return isFixed ? round(value, maxDecimals + (this.isPercent ? 2 : 0)) : value;
  }
}

function hideDigits(part: string): string {
  if (part.startsWith("[")) return part.replace(/^\[\$[^\]-]*/, (sign) => sign.replace(/\d/g, "x"));
  return part.length === 1 ? '"x"' : part.replace(/\d/g, "x");
}

function findUnit(code: string): string {
  const [first = ""] = code.split(";");
  const text = first.replace(/\[\$([^\]-]*)[^\]]*\]/g, "$1").replace(/\[[^\]]*\]|[_*].|General/g, "");
  return text.replace(/[\s"\\#0?,()+-]|\.(?=[#0?])/g, "");
}
