import type { Translate } from "../../i18n/translate.js";
import type { Option } from "../form/controls.js";
import { clip } from "../shared/labels.js";
import { type FileReading, columnControl } from "./controls.js";

/** The controls of a preview that say how its file is read. */
export interface SettingsView {
  readonly open: boolean;
  readonly encodings: readonly Option[];
  readonly sheets: readonly Option[];
  readonly headerRow?: number;
  readonly columns: readonly {
    readonly name: string;
    readonly heading: string;
    readonly sample: string;
    readonly options: readonly Option[];
  }[];
}

export function buildSettings(
  t: Translate,
  { preview, choices, samples }: FileReading,
  encodings: readonly string[],
): SettingsView {
  const { encoding, sheet, headerRow } = preview?.facts ?? choices;
  const toOptions = (values: readonly string[], chosen = ""): Option[] =>
    [...new Set([chosen, ...values])].map((value) => ({
      value,
      label: value || t("form.choose"),
      selected: value === chosen,
    }));
  const destinations = [{ name: "", label: t("import.skip") }, ...(preview?.destinations ?? [])];
  return {
    open: preview ? preview.errors.some(({ row }) => row === undefined) : !samples?.length,
    encodings: preview?.facts.format === "xlsx" ? [] : toOptions(encodings, encoding),
    sheets: preview?.facts.sheets ? toOptions(preview.facts.sheets, sheet) : [],
    headerRow,
    columns: (preview?.columns ?? []).map(({ heading, sample, destination = "" }, index) => ({
      name: columnControl(index),
      heading: clip(heading, 60),
      sample,
      options: destinations.map(({ name, label }) => ({ value: name, label, selected: name === destination })),
    })),
  };
}
