import type { ImportSettings } from "../../transfer/import/settings.js";
import { conventions } from "../../transfer/reading/readings.js";
import { type FileReading, importControls, settingsOf } from "../view-models/import/pages.js";

/** Reads the import settings from the form on the preview page. */
export function readImportSettings(formData: URLSearchParams, reading: FileReading): ImportSettings {
  const shown = new Map(settingsOf(reading));
  const isChanged = (name: string): boolean => (formData.get(name) ?? "") !== shown.get(name);
  const { encoding, sheet, headerRow, column, convention } = importControls;
  const { choices, preview } = reading;
  const choice = (name: string): string | undefined => formData.get(name) || undefined;
  const row = Number(/^\d{1,7}$/.exec(choice(headerRow)?.trim() ?? "")?.[0]) || undefined;
  const file = {
    encoding: isChanged(encoding) ? choice(encoding) : choices.encoding,
    sheet: choice(sheet),
    headerRow: isChanged(headerRow) ? row : isChanged(sheet) ? undefined : preview?.facts.headerRow,
  };
  // Drop the posted column mapping, because the file may now have different columns from those the page showed.
  if (!preview || [encoding, sheet, headerRow].some(isChanged)) return file;
  const known = Object.values(conventions).flat();
  const columns = preview.columns.map(
    (_each, index) => [index + 1, formData.get(`${column}${index + 1}`) ?? ""] as const,
  );
  return {
    ...file,
    columns: new Map(
      columns.map(([number, name]) => [
        number,
        preview.destinations.some((destination) => destination.name === name) ? name : "",
      ]),
    ),
    conventions: new Map(
      preview.questions.map(({ id }) => [
        id,
        known.filter((each) => each === formData.get(convention + encodeURIComponent(id))),
      ]),
    ),
  };
}
