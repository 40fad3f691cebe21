// Parses the arguments of `regraft import` and `regraft export`.

import { SetupError, suggest } from "../../util/setup-error.js";
import type { ImportSettings } from "../../transfer/import/settings.js";
import { type Convention, conventions } from "../../transfer/reading/readings.js";
import { addTo } from "../../util/add-to.js";
import type { Flags, Paths } from "./flags.js";

export interface TransferOptions extends Paths {
  readonly model: string;
  readonly state?: string;
  readonly readOnly: boolean;
}

export interface ImportOptions extends TransferOptions {
  readonly file: string;
  readonly dryRun: boolean;
  readonly yes: boolean;
  readonly choices: ImportSettings;
}

const formats = ["csv", "xlsx", "json"] as const;

export interface ExportOptions extends TransferOptions {
  readonly format: (typeof formats)[number];
  readonly plain: boolean;
  readonly files?: string;
}

export type TransferCommand =
  | { readonly kind: "import"; readonly options: ImportOptions }
  | { readonly kind: "export"; readonly options: ExportOptions };

export function parseTransferCommand([kind, model, ...rest]: readonly string[], flags: Flags): TransferCommand {
  const file = kind === "import" ? rest.shift() : "";
  if (model === undefined || file === undefined) {
    throw new SetupError(
      kind === "import"
        ? "Name the model and the file, as in: regraft import Customer customers.csv"
        : "Name the model, as in: regraft export Customer > customers.csv",
    );
  }
  if (rest.length > 0) {
    throw new SetupError(`regraft ${kind} has no use for "${rest[0]}". Name a database with --database.`);
  }
  const { database, schema, config, state } = flags;
  const common = { model, database, schema, config, state, readOnly: !!flags["read-only"] };
  if (kind === "import") {
    return {
      kind,
      options: { ...common, file, dryRun: !!flags["dry-run"], yes: !!flags.yes, choices: readImportSettings(flags) },
    };
  }
  if (flags.files !== undefined && flags.format !== undefined) {
    throw new SetupError("--files always writes a zip. Leave --format out.");
  }
  return {
    kind: "export",
    options: {
      ...common,
      format: oneOf("format", flags.format ?? "csv", formats),
      plain: !!flags.plain,
      files: flags.files,
    },
  };
}

function readImportSettings({
  column = [],
  decimal = [],
  dates = [],
  encoding,
  sheet,
  "header-row": row,
}: Flags): ImportSettings {
  if (row !== undefined && !/^[1-9]\d*$/.test(row)) {
    throw new SetupError(`--header-row takes the number of a row, and not "${row}".`);
  }
  const unpaired = column.find((pair) => !pair.includes("="));
  if (unpaired !== undefined) throw new SetupError(`--column takes HEADING=FIELD, and not "${unpaired}".`);
  const chosen = new Map<string, Convention[]>();
  for (const [heading, mark] of decimal.map(splitAssignment)) {
    addTo(chosen, heading, oneOf("decimal", { ".": "point", ",": "comma" }[mark] ?? mark, conventions.number));
  }
  for (const [heading, order] of dates.map(splitAssignment)) {
    addTo(chosen, heading, oneOf("dates", order.toLowerCase(), conventions.date));
  }
  return {
    encoding,
    sheet,
    headerRow: row === undefined ? undefined : Number(row),
    columns: new Map(column.map(splitAssignment)),
    conventions: chosen,
  };
}

/** Splits HEADING=VALUE at the last "=", because a heading may contain one and a value never does. */
function splitAssignment(pair: string): [string, string] {
  const at = pair.lastIndexOf("=");
  return [pair.slice(0, Math.max(0, at)), pair.slice(at + 1)];
}

function oneOf<Word extends string>(flag: string, given: string, words: readonly Word[]): Word {
  const word = words.find((each) => each === given);
  if (!word) throw new SetupError(`--${flag} cannot be "${given}".${suggest(given, words)}`);
  return word;
}
