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

/** `index` counts from 0, and the control's name from 1. */
export function columnControl(index: number): string {
  return `column:${index + 1}`;
}

export function conventionControl(questionId: string): string {
  return `convention:${encodeURIComponent(questionId)}`;
}

export function offerControl({ kind, id }: Offer): string {
  return `accept:${kind}:${encodeURIComponent(id)}`;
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
    ...columns.map(({ destination = "" }, index) => [columnControl(index), destination] as const),
    ...questions.map(({ id, chosen = "" }) => [conventionControl(id), chosen] as const),
    ...offers.map((offer) => [offerControl(offer), offer.isAccepted ? "on" : ""] as const),
  ];
}
