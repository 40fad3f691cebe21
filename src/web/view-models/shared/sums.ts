import type { Sum } from "../../../database/read/groups/group.js";

/** The sum or the average as text with `decimals` places, rounded half up. Empty if there were no numbers. */
export function formatSum({ text, count }: Sum, kind: "sum" | "avg", decimals: number): string {
  if (count === 0) return "";
  const [, sign, whole, fraction = ""] = /^(-?)(\d+)(?:\.(\d+))?$/.exec(text) ?? [];
  // PostgreSQL's numbers include NaN and infinity.
  if (whole === undefined) return text;
  const divisor = BigInt(kind === "sum" ? 1 : count) * 10n ** BigInt(fraction.length);
  const rounded = (2n * BigInt(whole + fraction) * 10n ** BigInt(decimals) + divisor) / (2n * divisor);
  const digits = String(rounded).padStart(decimals + 1, "0");
  return (
    (rounded > 0n ? sign : "") + (decimals > 0 ? `${digits.slice(0, -decimals)}.${digits.slice(-decimals)}` : digits)
  );
}
