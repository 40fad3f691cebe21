// Parses the arguments of `regraft import` and `regraft export`.

import { SetupError, suggest } from "../../util/setup-error.js";
import { type ImportSettings, totalsChoices } from "../../transfer/import/settings.js";
import { type OfferKind, offerKinds } from "../../transfer/reading/offers.js";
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
  readonly trial: boolean;
  readonly skipsErrors: boolean;
  /** Where to write the rows that have errors. */
  readonly errorsFile?: string;
  readonly choices: ImportSettings;
}

const formats = ["csv", "xlsx", "json"] as const;

export interface ExportOptions extends TransferOptions {
  readonly format: (typeof formats)[number];
  readonly plain: boolean;
  readonly files?: string;
  readonly rows?: string;
  readonly template: boolean;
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
    const [dryRun, trial] = [!!flags["dry-run"], !!flags.trial];
    if (dryRun && trial) {
      throw new SetupError("--dry-run sends no write to the database, and --trial does. Choose one.");
    }
    const onErrors = { skipsErrors: !!flags["skip-errors"], errorsFile: flags.errors };
    return {
      kind,
      options: { ...common, ...onErrors, file, dryRun, trial, yes: !!flags.yes, choices: readImportSettings(flags) },
    };
  }
  if ((flags.rows !== undefined || flags.template) && (flags.files !== undefined || flags.format === "json")) {
    throw new SetupError("--rows and --template are for CSV and Excel.");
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
      rows: flags.rows,
      template: !!flags.template,
    },
  };
}

function readImportSettings({
  column = [],
  decimal = [],
  dates = [],
  accept = [],
  totals,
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
  const accepted = new Map<string, OfferKind[]>();
  for (const [heading, kind] of accept.map(splitAssignment)) {
    addTo(accepted, heading, oneOf("accept", kind, offerKinds));
  }
  return {
    accepted,
    totals: totals === undefined ? undefined : oneOf("totals", totals, totalsChoices),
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
