import type { Model } from "../../../schema/model.js";
import type { ViewContext } from "../shared/context.js";

type Name = "user" | "model" | "from" | "to";

export interface HistoryQuery {
  readonly typed: Readonly<Record<Name, string>>;
  /** Those that the user may view. */
  readonly models: readonly Model[];
  readonly wrong: readonly Name[];
}

interface FilterField {
  readonly name: Name;
  readonly label: string;
  readonly type?: string;
  readonly value?: string;
  readonly error?: string;
  readonly options?: readonly { readonly value: string; readonly label: string; readonly selected: boolean }[];
}

export interface HistoryFilters {
  readonly action: string;
  readonly fields: readonly FilterField[];
  readonly isNarrowed: boolean;
}

export function historyFilters({ t, paths }: ViewContext, { typed, models, wrong }: HistoryQuery): HistoryFilters {
  const tables = models
    .map(({ name, pluralLabel }) => ({ value: name, label: pluralLabel }))
    .sort((a, b) => a.label.localeCompare(b.label));
  const options = [{ value: "", label: t("filter.any") }, ...tables].map((each) => ({
    ...each,
    selected: each.value === typed.model,
  }));
  const days = (["from", "to"] as const).map((name): FilterField => {
    const error = wrong.includes(name) ? t("history.wrongDay") : undefined;
    // A date control would show nothing of a wrong text.
    return { name, label: t(`filter.${name}`), type: error ? "text" : "date", value: typed[name], error };
  });
  return {
    action: paths.own("history"),
    fields: [
      { name: "user", label: t("history.user"), type: "text", value: typed.user },
      { name: "model", label: t("history.model"), options },
      ...days,
    ],
    isNarrowed: Object.values(typed).some(Boolean),
  };
}
