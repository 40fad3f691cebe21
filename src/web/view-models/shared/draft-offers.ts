import type { DraftHead } from "../../../state/drafts.js";
import { formatAction } from "../../forms/actions.js";
import { reservedControls } from "../../forms/control-names.js";
import type { ViewContext } from "./context.js";
import { timeText } from "./time-text.js";

export interface DraftOffer {
  readonly text: string;
  readonly buttons: readonly { readonly name: string; readonly value: string; readonly text: string }[];
}

export function draftOffers(context: ViewContext, timeZone: string, drafts: readonly DraftHead[]): DraftOffer[] {
  const { t } = context;
  return drafts.map(({ id, savedAt }) => ({
    text: t("draft.offer", { when: timeText(context, timeZone, savedAt) }),
    buttons: (["restore", "discard"] as const).map((verb) => ({
      name: reservedControls.action,
      value: formatAction(verb, id),
      text: t(`draft.${verb}`),
    })),
  }));
}
