import { randomUUID } from "node:crypto";
import { type Codec, limitSize, parseValid, parsed, problem, showPlain } from "../codec.js";
import { type ColumnType, type Declaration, type Provider, defineType } from "../column-type.js";
import { mergeLines } from "../merge-lines.js";

interface Limits {
  readonly maxLength?: number;
  readonly maxBytes?: number;
  /** Present for a type that Prisma has as a String, but that the database parses, such as `inet`. */
  readonly format?: "uuid" | "xml" | "other";
  /** Finds a character that the column's character set lacks. */
  readonly unstorable?: RegExp;
}

const uuid = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const plainNativeTypes = /^(N?(Var)?Char|(Tiny|Medium|Long)?Text|Citext)$/;
const typesOfOtherKinds =
  /^(int\d?|(tiny|small|medium|big)int|year|oid|numeric|decimal|money|float\d?|double|bool|date|datetime|time(stamp)?(tz)?|jsonb?|bytea|enum)$|blob$|binary$/;

/** The capacity in bytes of MySQL's text types that take no size. */
const capacities: Readonly<Record<string, number>> = { TinyText: 255, Text: 65_535, MediumText: 16_777_215 };

export function declaredTextType({ native, provider }: Declaration): ColumnType {
  if (!native) return textType({ maxLength: provider === "mysql" ? 191 : undefined });
  const maxBytes = provider === "mysql" ? capacities[native.name] : undefined;
  if (plainNativeTypes.test(native.name)) return textType({ maxLength: native.sizes[0], maxBytes });
  return textType({ format: native.name === "Uuid" ? "uuid" : native.name === "Xml" ? "xml" : "other" });
}

export function textType(limits: Limits = {}): ColumnType {
  const { maxLength, format } = limits;
  const codec = createCodec(limits);
  const limitedCodec = limitSize(codec, limits);
  const isComparable = !format || format === "uuid";
  return defineType({
    name: "text",
    isText: true,
    mergeEdits: format ? undefined : mergeLines,
    maxLength,
    createPlaceholder: (random) => (format === "uuid" ? randomUUID() : random(32).toString("hex").slice(0, maxLength)),
    guessSpareValues: ([own = ""]) => parseValid(codec, listVariants(codec.show(own), maxLength)),
    codec,
    limitedCodec,
    createFormCodec: () =>
      format === "other" ? { ...codec, parse: (text) => codec.parse(text.trim()) } : limitedCodec,
    control: format === "xml" ? "code" : "text",
    widgets: ["text", "textarea", "code", "radios", ...(format ? [] : ["markdown", "html", "image"])],
    filter: !format ? "text" : format === "uuid" ? "exact" : "presence",
    readDatabaseText: (text) => text,
    isPlainParameter: isComparable,
    isSortable: format !== "xml",
    isSearchable: !format,
    isIdentifier: format === "uuid",
    supportsKeyset: () => isComparable,
    canHold: (text) => !limits.unstorable?.test(text),
    fitsColumn: (type, provider) => fitsColumn(limits, type, provider),
    narrow: ({ name, size = Infinity }) =>
      /char/.test(name) && !format && size < (maxLength ?? Infinity)
        ? textType({ ...limits, maxLength: size })
        : undefined,
    applyFacts: ({ unstorable }) => unstorable && textType({ ...limits, unstorable }),
  });
}

function createCodec({ unstorable, format }: Limits): Codec {
  return {
    show: showPlain,
    parse(text, previous) {
      // PostgreSQL refuses NUL, and SQLite cuts the text there.
      if (text.includes("\0")) return problem("badCharacter");
      const [character] = unstorable?.exec(text) ?? [];
      if (character) return problem("unstorableCharacter", { character });
      if (format === "uuid") {
        return uuid.test(text.trim()) ? parsed(text.trim().toLowerCase()) : problem("notUuid");
      }
      return parsed(text === previous ? text : text.replace(/\r\n?|\n/g, previous?.includes("\r\n") ? "\r\n" : "\n"));
    },
  };
}

function fitsColumn({ format }: Limits, type: string, provider: Provider): boolean {
  if (provider === "sqlite") return type === "String" || type === "DateTime";
  // MySQL reads and writes JSON and enums as text.
  if (provider === "mysql" && (type === "json" || type === "enum")) return true;
  // Prisma would search such a column as text, which PostgreSQL refuses.
  if (provider === "postgresql" && !format && /^(uuid|inet|xml|(var)?bit)/.test(type)) return false;
  return !typesOfOtherKinds.test(type);
}

/** The text with one letter or digit replaced by another, so that it still passes most rules on length and format. */
function listVariants(text: string, maxLength = Infinity): string[] {
  const letters = [...text];
  const swaps = (index: number): string[] => {
    const letter = letters[index] ?? "";
    const alphabet = /\d/.test(letter) ? "9876543210" : /\p{Lu}/u.test(letter) ? "ZQXAB" : "zqxab";
    return [...alphabet].map((other) => letters.with(index, other).join(""));
  };
  const places = letters.length === 0 ? [] : [letters.length - 1, 0, Math.floor(letters.length / 2)];
  return [...places.flatMap(swaps), ...(letters.length < maxLength ? [`${text}z`, `${text}0`] : [])];
}
