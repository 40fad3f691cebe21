import { type Codec, parsed, problem, showPlain } from "./codec.js";
import type { TypeOf } from "./value.js";

const decimalPattern = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?$/;
const floatPattern = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

export function integerCodec(type: TypeOf<"integer">): Codec {
  return {
    show: showPlain,
    parse(text) {
      if (!/^[+-]?\d{1,100}$/.test(text.trim())) return problem("notInteger");
      const value = BigInt(text.trim());
      if (value < type.min || value > type.max) {
        return problem("outOfRange", { min: String(type.min), max: String(type.max) });
      }
      return parsed(type.big ? value : Number(value));
    },
  };
}

export function floatCodec({ single, scale }: TypeOf<"float">): Codec {
  return {
    show: (value) => showPlain(single && typeof value === "number" ? roundToShortestFloat32(value) : value),
    parse(text) {
      const value = Number(text);
      if (!floatPattern.test(text.trim()) || !Number.isFinite(value)) return problem("notNumber");
      if (scale !== undefined && Number(value.toFixed(scale)) !== value) {
        return problem("tooManyDecimals", { count: scale });
      }
      const exact = isExactFloat(text.trim()) && (!single || roundToShortestFloat32(value) === value);
      return exact ? parsed(value) : problem("inexactNumber", { count: single ? 6 : 15 });
    },
  };
}

/** Whether a number keeps all its digits when it is converted to a JavaScript number and back. */
export function isExactFloat(text: string): boolean {
  const significantDigits = (number: string): string =>
    /[1-9](\d*[1-9])?/.exec(number.replace(/e.*|\D/gi, ""))?.[0] ?? "";
  return significantDigits(text) === significantDigits(String(Number(text)));
}

/** The shortest decimal for a 4-byte float, because a driver may return a stored 0.1 as 0.10000000149. */
function roundToShortestFloat32(value: number): number {
  const stored = Math.fround(value);
  for (let digits = 1; digits < 9; digits++) {
    const short = Number(stored.toPrecision(digits));
    if (Math.fround(short) === stored) return short;
  }
  return Number(stored.toPrecision(9));
}

export function decimalCodec(type: TypeOf<"decimal">): Codec {
  return {
    show(value) {
      const text = showPlain(value);
      // Pad with zeros only for a small scale: Prisma's default scale is 30, which is too long to write out.
      if (!type.scale || type.scale > 4 || !decimalPattern.test(text)) return text;
      const [whole, fraction = ""] = text.split(".");
      return `${whole}.${fraction.padEnd(type.scale, "0")}`;
    },
    parse(text) {
      const match = text.length <= 1000 && decimalPattern.exec(text.trim());
      if (!match) return problem("notNumber");
      const whole = (match[2] ?? "").replace(/^0+/, "");
      const fraction = (match[3] ?? "").replace(/0+$/, "");
      if (type.scale !== undefined && fraction.length > type.scale) {
        return problem("tooManyDecimals", { count: type.scale });
      }
      const maxWholeDigits = type.precision === undefined ? Infinity : Math.max(0, type.precision - (type.scale ?? 0));
      if (whole.length > maxWholeDigits) return problem("tooManyDigits", { count: maxWholeDigits });
      const digits = (whole + fraction).replace(/^0+/, "");
      if (type.significant !== undefined && digits.length > type.significant) {
        return problem("tooManyDigits", { count: type.significant });
      }
      const sign = match[1] === "-" && digits !== "" ? "-" : "";
      return parsed(`${sign}${whole || "0"}${fraction && "."}${fraction}`);
    },
  };
}
