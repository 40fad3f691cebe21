import { type ImportSettings, totalsChoices } from "../../transfer/import/settings.js";
import type { OfferKind } from "../../transfer/reading/offers.js";
import { conventions } from "../../transfer/reading/readings.js";
import { addTo } from "../../util/add-to.js";
import {
  type FileReading,
  columnControl,
  conventionControl,
  importControls,
  offerControl,
  settingsOf,
} from "../view-models/import/controls.js";

/** Whether the form on the preview page was posted as it was shown. */
export function hasSameSettings(formData: URLSearchParams, reading: FileReading): boolean {
  return settingsOf(reading).every(([name, value]) => (readControl(formData, name) ?? "") === value);
}

/** Reads the import settings from the form on the preview page. */
export function readImportSettings(formData: URLSearchParams, reading: FileReading): ImportSettings {
  const shown = new Map(settingsOf(reading));
  const choice = (name: string): string | undefined => readControl(formData, name);
  const isChanged = (name: string): boolean => (choice(name) ?? "") !== shown.get(name);
  const { encoding, sheet, headerRow, totals } = importControls;
  const { choices, preview } = reading;
  const row = Number(/^\d{1,7}$/.exec(choice(headerRow)?.trim() ?? "")?.[0]) || undefined;
  const file = {
    encoding: isChanged(encoding) ? choice(encoding) : choices.encoding,
    sheet: choice(sheet),
    headerRow: isChanged(headerRow) ? row : isChanged(sheet) ? undefined : preview?.facts.headerRow,
  };
  // Drop the posted column mapping, because the file may now have different columns from those the page showed.
  if (!preview || [encoding, sheet, headerRow].some(isChanged)) return file;
  const known = Object.values(conventions).flat();
  const names = new Set(preview.destinations.map(({ name }) => name));
  const accepted = new Map<string, OfferKind[]>();
  for (const offer of preview.offers ?? []) if (choice(offerControl(offer))) addTo(accepted, offer.id, offer.kind);
  return {
    ...file,
    columns: new Map(
      preview.columns.map((_each, index) => {
        const name = choice(columnControl(index)) ?? "";
        return [index + 1, names.has(name) ? name : ""];
      }),
    ),
    conventions: new Map(
      preview.questions.map(({ id }) => [id, known.filter((each) => each === choice(conventionControl(id)))]),
    ),
    accepted,
    totals: totalsChoices.find((each) => each === choice(totals)),
  };
}

/** The encoding has two controls: a list of all, and then the likely ones with samples. */
function readControl(formData: URLSearchParams, name: string): string | undefined {
  return formData.getAll(name).find(Boolean);
}
