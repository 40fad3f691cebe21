import type { Convention } from "../../../transfer/reading/readings.js";
import type { Translate } from "../../i18n/translate.js";
import type { Option } from "../form/controls.js";
import { type FileReading, conventionControl, importControls, offerControl } from "./controls.js";
import { offerText } from "./summary.js";

export interface Question {
  readonly name: string;
  readonly text: string;
  readonly options: readonly (Option & { readonly hint: string })[];
}

export interface OfferView {
  readonly name: string;
  readonly text: string;
  readonly checked: boolean;
}

/** What the file does not say, and only the user can. */
export function buildQuestions(t: Translate, { preview, samples = [], choices }: FileReading): Question[] {
  const encoding = {
    name: importControls.encoding,
    text: t("import.whichEncoding"),
    options: samples.map(({ encoding: value, text }) => ({ value, label: text, hint: value, selected: false })),
  };
  const totals = preview?.suspects && {
    name: importControls.totals,
    text: t("import.totals", preview.suspects),
    options: (["skip", "keep"] as const).map((value) => ({
      value,
      label: t(`import.totals.${value}`, preview.suspects),
      hint: "",
      selected: value === choices.totals,
    })),
  };
  const columns = (preview?.questions ?? []).map(({ id: column, example, readings, chosen }) => ({
    name: conventionControl(column),
    text: t("import.question", { column, example }),
    options: (Object.entries(readings) as [Convention, string][]).map(([value, plain]) => ({
      value,
      label: value === "point" || value === "comma" ? t.number(plain) : t.moment(plain),
      hint: t(`import.${value}`),
      selected: value === chosen,
    })),
  }));
  return [...(samples.length > 0 ? [encoding] : []), ...columns, ...(totals ? [totals] : [])];
}

export function buildOffers(t: Translate, { preview }: FileReading): OfferView[] {
  return (preview?.offers ?? []).map((offer) => ({
    name: offerControl(offer),
    text: offerText(t, offer),
    checked: offer.isAccepted,
  }));
}
