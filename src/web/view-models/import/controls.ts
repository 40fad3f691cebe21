import type { ValueError } from "../../../column-types/problem.js";
import type { EncodingSample } from "../../../transfer/file-error.js";
import type { ImportPreview } from "../../../transfer/import/preview.js";
import type { ImportSettings } from "../../../transfer/import/settings.js";
import type { Offer } from "../../../transfer/reading/offers.js";
import type { QueryParams } from "../shared/paths.js";

export const importControls = {
  file: "file",
  encoding: "encoding",
  sheet: "sheet",
  headerRow: "headerRow",
  totals: "totals",
  /** Prefixes: `column` is followed by the column's number, `convention` by its id, and `accept` by an offer's kind and id. */
  column: "column:",
  convention: "convention:",
  accept: "accept:",
  apply: "_apply",
  trial: "_trial",
  skip: "_skip",
} as const;

/** The result of parsing an uploaded file with one set of settings: a preview, or the reason why there is none. */
export interface FileReading {
  readonly fileId: string;
  readonly fileName: string;
  readonly choices: ImportSettings;
  readonly preview?: ImportPreview;
  readonly problem?: ValueError;
  readonly samples?: readonly EncodingSample[];
}

export function offerControl({ kind, id }: Offer): string {
  return `${importControls.accept}${kind}:${encodeURIComponent(id)}`;
}

/** The values that the import settings form posts when the user changes nothing. */
export function settingsOf({ preview, choices }: FileReading): QueryParams {
  const { encoding, sheet, headerRow } = preview?.facts ?? choices;
  const { columns = [], questions = [], offers = [], suspects } = preview ?? {};
  return [
    [importControls.encoding, encoding ?? ""],
    [importControls.sheet, sheet ?? ""],
    [importControls.headerRow, String(headerRow ?? "")],
    [importControls.totals, (suspects && choices.totals) ?? ""],
    ...columns.map(({ destination = "" }, index) => [`${importControls.column}${index + 1}`, destination] as const),
    ...questions.map(({ id, chosen = "" }) => [importControls.convention + encodeURIComponent(id), chosen] as const),
    ...offers.map((offer) => [offerControl(offer), offer.isAccepted ? "on" : ""] as const),
  ];
}
