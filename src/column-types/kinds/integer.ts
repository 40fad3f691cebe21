import { type Codec, parseValid, parsed, problem, showPlain } from "../codec.js";
import { type ColumnKind, type ColumnType, defineType } from "../column-type.js";
import { localNumbers } from "../local-numbers.js";
import { numberBasics } from "../numbers.js";
import { plainStoredText, toIntegerOrText } from "../stored-text.js";
import type { Value } from "../value.js";

interface Limits {
  readonly min: bigint;
  readonly max: bigint;
  /** True when Prisma has it as a `bigint`, and not as a number. */
  readonly big: boolean;
}

const bitsByName: Readonly<Record<string, number>> = { tinyint: 8, smallint: 16, mediumint: 24, int: 32, integer: 32 };
const maxSafe = BigInt(Number.MAX_SAFE_INTEGER);

export const integerKind: ColumnKind = ({ scalar, native, provider }) => {
  if (scalar !== "Int" && scalar !== "BigInt") return undefined;
  const [big, name] = [scalar === "BigInt", native?.name.toLowerCase() ?? ""];
  if (name === "year") return integerType({ big, min: 1901n, max: 2155n });
  // SQLite's integers all have 64 bits, but Prisma hands an Int over as a JavaScript number.
  const bits = bitsByName[name.replace("unsigned", "")] ?? (big ? 64 : provider === "sqlite" ? 53 : 32);
  return integerType({ big, ...rangeOf(bits, name.startsWith("unsigned") || name === "oid") });
};

export function integerType(limits: Limits): ColumnType {
  const codec = createCodec(limits);
  const basics = numberBasics("integer", codec, /^(int\d?|(tiny|small|medium|big)int|year|oid)$/);
  return defineType({
    ...basics,
    isInteger: true,
    fromBigInt: (number) => (limits.big ? number : Number(number)),
    guessSpareValues(taken) {
      const numbers = taken.map((value) => BigInt(codec.show(value)));
      const [greatest = 0n, least = 0n] = [numbers[1], numbers.at(-1)];
      const neighbours = [greatest + 1n, least - 1n, ...numbers.map((each) => each + 1n)];
      return parseValid(codec, [...neighbours, 0n, -1n, greatest + 2n, greatest + 10n].map(String));
    },
    createFormCodec: ({ decimalMark }) => localNumbers(codec, decimalMark, true),
    control: "numeric",
    widgets: ["radios"],
    // A number beyond the safe integers has already lost its last digits, so refuse it.
    fromPlain: (given, runtime) =>
      basics.fromPlain(typeof given === "number" && Math.abs(given) > maxSafe ? undefined : given, runtime),
    // The schema may give a column the other size of integer, to match a key that it refers to.
    fromPrisma: (value) =>
      typeof value === "bigint" || Number.isSafeInteger(value)
        ? limits.big
          ? BigInt(value as number)
          : Number(value)
        : (value as Value),
    toPrisma: (value) => (typeof value === "bigint" && !limits.big ? Number(value) : value),
    mayBeMisread: Number.isNaN,
    inferStoredText: () => ({ ...plainStoredText, read: toIntegerOrText }),
    isIdentifier: true,
    supportsKeyset: () => true,
    narrow({ name, text }) {
      const bits = bitsByName[name];
      return bits === undefined ? undefined : limitRange(limits, rangeOf(bits, text.includes("unsigned")));
    },
    applyFacts: ({ smallIntegers }) =>
      smallIntegers ? limitRange(limits, { min: -maxSafe, max: maxSafe }) : undefined,
  });
}

function createCodec({ min, max, big }: Limits): Codec {
  return {
    show: showPlain,
    parse(text) {
      if (!/^[+-]?\d{1,100}$/.test(text.trim())) return problem("notInteger");
      const value = BigInt(text.trim());
      if (value < min || value > max) return problem("outOfRange", { min: String(min), max: String(max) });
      return parsed(big ? value : Number(value));
    },
  };
}

function rangeOf(bits: number, unsigned: boolean): Omit<Limits, "big"> {
  const span = 2n ** BigInt(bits);
  return unsigned ? { min: 0n, max: span - 1n } : { min: -span / 2n, max: span / 2n - 1n };
}

function limitRange(limits: Limits, { min, max }: Omit<Limits, "big">): ColumnType | undefined {
  if (min <= limits.min && max >= limits.max) return undefined;
  return integerType({ ...limits, min: min > limits.min ? min : limits.min, max: max < limits.max ? max : limits.max });
}
