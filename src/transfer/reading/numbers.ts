import type { Readings } from "./readings.js";

const patterns = Object.entries({ point: [".", ","], comma: [",", "."] }).map(([convention, [mark, other]]) => {
  const groupSeparator = `[${other} '’]`;
  // Indian grouping separates the last three digits, and then two at a time.
  const whole = `\\d*|[1-9]\\d{0,2}(?:${groupSeparator}\\d{3})+|[1-9]\\d?(?:,\\d\\d)+,\\d{3}(?![,])`;
  return [convention, new RegExp(`^(${whole})(?:[${mark}](\\d*))?(?:e([+-]?\\d{1,3}))?$`, "i"), mark!] as const;
});

/**
 * Parses a number under each convention. A currency symbol is ignored. A percent sign is refused, because 15% could
 * mean 15 or 0.15.
 */
export function numberReadings(given: string): Readings {
  if (/^\d{1,100}$/.test(given)) return { point: plainNumber(given), comma: plainNumber(given) };
  const text = given.normalize("NFKC").replace(/^([(+\-−–]?) ?\p{Sc} ?|^\p{Sc} ?| ?\p{Sc}(?=\)?$)/u, "$1");
  const [, before = "", digits = "", after = ""] = /^([(+\-−–]?)(.*?)([)-]?)$/s.exec(text) ?? [];
  if (!["", "+", "-", "−", "–", "()"].includes(before + after) || !/^[.,]?\d/.test(digits) || text.length > 200) {
    return {};
  }
  const sign = before + after === "" || before === "+" ? "" : "-";
  const readings: Record<string, string> = {};
  for (const [convention, pattern, mark] of patterns) {
    const [, whole, fraction = "", exponent = "0"] = pattern.exec(digits) ?? [];
    if (whole === undefined || whole.includes(mark)) continue;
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
