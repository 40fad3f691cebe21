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

export const floatCodec: Codec = {
  show: showPlain,
  parse(text) {
    const value = Number(text);
    return floatPattern.test(text.trim()) && Number.isFinite(value) ? parsed(value) : problem("notNumber");
  },
};

export function decimalCodec(type: TypeOf<"decimal">): Codec {
  return {
    show(value) {
      const text = showPlain(value);
      const [whole, fraction = ""] = text.split(".");
      // Prisma's default scale is 30, which nobody wants to see written out.
      if (!type.scale || type.scale > 4 || !decimalPattern.test(text)) return text;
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
      const room = type.precision === undefined ? Infinity : type.precision - (type.scale ?? 0);
      if (whole.length > room) return problem("tooManyDigits", { count: room });
      const digits = (whole + fraction).replace(/^0+/, "");
      if (type.significant !== undefined && digits.length > type.significant) {
        return problem("tooManyDigits", { count: type.significant });
      }
      const sign = match[1] === "-" && digits !== "" ? "-" : "";
      return parsed(`${sign}${whole || "0"}${fraction && "."}${fraction}`);
    },
  };
}
