import { type Codec, parsed, problem, showPlain } from "../codec.js";
import { type ColumnKind, type ColumnType, defineType } from "../column-type.js";
import { numberBasics } from "../numbers.js";

interface Limits {
  readonly precision?: number;
  readonly scale?: number;
  /** The most digits that are kept, wherever the point is. */
  readonly significant?: number;
  /** True for PostgreSQL's `money`, whose text has a currency symbol. */
  readonly money?: boolean;
}

const decimalPattern = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?$/;

export const decimalKind: ColumnKind = ({ scalar, native, provider }) => {
  if (scalar !== "Decimal") return undefined;
  const [precision, scale = 0] = native?.sizes ?? [];
  // SQLite stores a decimal as a float, which is exact to 15 digits.
  const significant = provider === "sqlite" ? 15 : undefined;
  if (precision !== undefined) return decimalType({ precision, scale, significant });
  if (native?.name === "Money") return decimalType({ scale: 2, money: true });
  return decimalType(native || significant ? { significant } : { precision: 65, scale: 30 });
};

export function decimalType(limits: Limits = {}): ColumnType {
  const basics = numberBasics("decimal", createCodec(limits), /^(numeric|decimal|money)$/);
  return defineType({
    ...basics,
    isDecimal: true,
    fromPrisma: (value) => (value as { toFixed(): string }).toFixed(),
    fromPlain: (given, runtime) =>
      basics.fromPlain(typeof given === "number" ? runtime.toDecimal(given) : given, runtime),
    toPlain: (value, runtime) =>
      typeof value === "string" && !Number.isNaN(Number(value)) ? runtime.toDecimal(value) : value,
    isPlainParameter: !limits.money,
    isReturnable: !limits.money,
    textCast: limits.money ? "numeric" : undefined,
    supportsKeyset: () => true,
    narrow({ size, scale = 0 }) {
      if (size === undefined) return undefined;
      const wholeDigits = (limits.precision ?? Infinity) - (limits.scale ?? 0);
      const isNarrower = scale < (limits.scale ?? Infinity) || size - scale < wholeDigits;
      return isNarrower ? decimalType({ ...limits, precision: size, scale }) : undefined;
    },
  });
}

function createCodec({ precision, scale, significant }: Limits): Codec {
  return {
    show(value) {
      const text = showPlain(value);
      // Pad with zeros only for a small scale: Prisma's default scale is 30, which is too long to write out.
      if (!scale || scale > 4 || !decimalPattern.test(text)) return text;
      const [whole, fraction = ""] = text.split(".");
      return `${whole}.${fraction.padEnd(scale, "0")}`;
    },
    parse(text) {
      const match = text.length <= 1000 && decimalPattern.exec(text.trim());
      if (!match) return problem("notNumber");
      const whole = (match[2] ?? "").replace(/^0+/, "");
      const fraction = (match[3] ?? "").replace(/0+$/, "");
      if (scale !== undefined && fraction.length > scale) {
        return problem("tooManyDecimals", { count: scale });
      }
      const maxWholeDigits = precision === undefined ? Infinity : Math.max(0, precision - (scale ?? 0));
      if (whole.length > maxWholeDigits) return problem("tooManyDigits", { count: maxWholeDigits });
      const digits = (whole + fraction).replace(/^0+/, "");
      if (significant !== undefined && digits.length > significant) {
        return problem("tooManyDigits", { count: significant });
      }
      const sign = match[1] === "-" && digits !== "" ? "-" : "";
      return parsed(`${sign}${whole || "0"}${fraction && "."}${fraction}`);
    },
  };
}
