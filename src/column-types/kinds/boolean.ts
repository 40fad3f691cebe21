import { type Codec, parsed, problem, showPlain } from "../codec.js";
import { type ColumnKind, type ColumnType, defineType } from "../column-type.js";
import type { StoredText } from "../stored-text.js";

const codec: Codec = {
  show: showPlain,
  asPosted: (text) => (text === "on" ? "true" : text),
  parse(text) {
    if (text === "true" || text === "on") return parsed(true);
    return text === "false" ? parsed(false) : problem("notChoice");
  },
};

export const booleanType: ColumnType = defineType({
  name: "boolean",
  codec,
  softDelete: { live: false, deleted: () => true },
  guessSpareValues: () => [true, false],
  notation: "boolean",
  toJsonText: (value) => (typeof value === "boolean" ? String(value) : undefined),
  control: "checkbox",
  widgets: ["radios"],
  filter: "choice",
  format: (text, t) => (text === "true" || text === "on" ? t("value.yes") : text === "false" ? t("value.no") : text),
  fromPlain: (given) => (typeof given === "boolean" ? parsed(given) : problem("wrongType", { type: "boolean" })),
  readDatabaseText: (text) => (/^(1|true)$/.test(text) ? true : /^(0|false)$/.test(text) ? false : text),
  inferStoredText,
  supportsIn: false,
  // Programs keep Booleans in SQLite columns of any type.
  fitsColumn: (type, provider) => provider === "sqlite" || /^(tinyint|bool|bit)$/.test(type),
});

export const booleanKind: ColumnKind = ({ scalar }) => (scalar === "Boolean" ? booleanType : undefined);

const booleanTexts: readonly (readonly [string, string])[] = [
  ["1", "0"],
  ["t", "f"],
  ["true", "false"],
  ["True", "False"],
  ["TRUE", "FALSE"],
];

function inferStoredText(sample: string): StoredText {
  const [yes, no] = booleanTexts.find((pair) => pair.includes(sample)) ?? ["1", "0"];
  return {
    read: (text) => (booleanTexts.flat().includes(text) ? booleanTexts.some(([each]) => each === text) : text),
    write: (value) => (typeof value === "boolean" ? (value ? yes : no) : showPlain(value)),
  };
}
