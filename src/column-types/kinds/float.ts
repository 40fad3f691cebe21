import { type Codec, parsed, problem, showPlain } from "../codec.js";
import { type ColumnKind, type ColumnType, defineType } from "../column-type.js";
import { isExactFloat, numberBasics } from "../numbers.js";

interface Limits {
  /** True for a float of four bytes. */
  readonly single?: boolean;
  readonly scale?: number;
}

const floatPattern = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

export const floatKind: ColumnKind = ({ scalar, native }) =>
  scalar === "Float" ? floatType({ single: native?.name === "Real" || native?.name === "Float" }) : undefined;

export function floatType(limits: Limits = {}): ColumnType {
  return defineType({
    ...numberBasics("float", createCodec(limits), /^(float\d?|double)$/),
    roundAsStored: (value) => (limits.single && typeof value === "number" ? Math.fround(value) : value),
    narrow({ name, scale }) {
      const single = name === "real" || name === "float";
      return (single && !limits.single) || scale !== undefined ? floatType({ single, scale }) : undefined;
    },
  });
}

function createCodec({ single, scale }: Limits): Codec {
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

/** The shortest decimal for a 4-byte float, because a driver may return a stored 0.1 as 0.10000000149. */
function roundToShortestFloat32(value: number): number {
  const stored = Math.fround(value);
  for (let digits = 1; digits < 9; digits++) {
    const short = Number(stored.toPrecision(digits));
    if (Math.fround(short) === stored) return short;
  }
  return Number(stored.toPrecision(9));
}
