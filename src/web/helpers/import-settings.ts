import type { ImportSettings } from "../../transfer/import/settings.js";
import { conventions } from "../../transfer/reading/readings.js";
import { type FileReading, importControls, settingsOf } from "../view-models/import/pages.js";

/** What a post from a preview's page says about how to read the file. */
export function readImportSettings(pairs: URLSearchParams, reading: FileReading): ImportSettings {
  const shown = new Map(settingsOf(reading));
  const isChanged = (name: string): boolean => (pairs.get(name) ?? "") !== shown.get(name);
  const { encoding, sheet, headerRow, column, convention } = importControls;
  const { choices, preview } = reading;
  const choice = (name: string): string | undefined => pairs.get(name) || undefined;
  const row = Number(/^\d{1,7}$/.exec(choice(headerRow)?.trim() ?? "")?.[0]) || undefined;
  const file = {
    encoding: isChanged(encoding) ? choice(encoding) : choices.encoding,
    sheet: choice(sheet),
    headerRow: isChanged(headerRow) ? row : isChanged(sheet) ? undefined : preview?.facts.headerRow,
  };
  // The columns are then others than those that the page showed.
  if (!preview || [encoding, sheet, headerRow].some(isChanged)) return file;
  const known = Object.values(conventions).flat();
  const columns = preview.columns.map((_each, index) => [index + 1, pairs.get(`${column}${index + 1}`) ?? ""] as const);
  return {
    ...file,
    columns: new Map(
      columns.map(([number, name]) => [number, preview.slots.some((slot) => slot.name === name) ? name : ""]),
    ),
    conventions: new Map(
      preview.questions.map(({ id }) => [
        id,
        known.filter((each) => each === pairs.get(convention + encodeURIComponent(id))),
      ]),
    ),
  };
}
