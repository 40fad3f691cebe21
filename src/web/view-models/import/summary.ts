import type { Draft } from "../../../merge/draft.js";
import type { AggregateNode } from "../../../schema/model.js";
import type { Reasons } from "../../../transfer/import/failed-rows.js";
import type { ErrorCounts } from "../../../transfer/import/leave-out.js";
import type { ImportError, ImportPlan } from "../../../transfer/import/plan.js";
import type { ImportPreview } from "../../../transfer/import/preview.js";
import type { TrialResult } from "../../../transfer/import/trial.js";
import type { Offer } from "../../../transfer/reading/offers.js";
import { type Translate, problemText } from "../../i18n/translate.js";

// The texts about an import preview that the web pages and the CLI share.

export function draftsOf({ drafts }: ImportPlan): { created: Draft[]; updated: Draft[] } {
  return { created: drafts.filter(({ base }) => !base), updated: drafts.filter(({ base }) => base) };
}

export function doneText(t: Translate, plan: ImportPlan): string {
  const { created, updated } = draftsOf(plan);
  return t("import.done", { created: created.length, updated: updated.length });
}

/** Lists every assumption made while reading the file, so that the user can check them. */
export function readingNotes(t: Translate, { model }: AggregateNode, preview: ImportPreview): string[] {
  const { facts, columns, destinations, matchedBy, lastShortYear, unknownMembers } = preview;
  const quoteAll = (headings: readonly string[]): string => headings.map((heading) => `“${heading}”`).join(", ");
  const leftOut = [
    ...columns.filter(({ destination, sample }) => !destination && sample !== "").map(({ heading }) => heading),
    ...unknownMembers,
  ];
  const fixed = columns
    .filter(
      ({ destination, heading }) =>
        destinations.some(({ name, writable }) => name === destination && !writable) &&
        !matchedBy.flat().includes(heading),
    )
    .map(({ heading }) => heading);
  const zone = model.fields.find(
    ({ name, type, timeZone }) =>
      type.isMoment &&
      timeZone &&
      columns.some(({ destination, heading }) => destination === name && !fixed.includes(heading)),
  )?.timeZone;
  return [
    (facts.sheets?.length ?? 0) > 1 && t("import.readSheet", { sheet: facts.sheet ?? "" }),
    facts.guessedFrom
      ? t("import.guessedFrom", { encoding: facts.encoding ?? "", words: facts.guessedFrom })
      : facts.encoding === "Windows-1252" && t("import.guessedEncoding"),
    (facts.headerRow ?? 1) > 1 && t("import.skippedRows", { row: String(facts.headerRow) }),
    matchedBy.length > 0
      ? t("import.matchedBy", { columns: matchedBy.map(quoteAll).join(" / ") })
      : t(preview.firstRows?.size ? "import.unmatchedRecords" : "import.unmatched"),
    ...(preview.notes ?? []).map(({ code, params }) => t(`import.note.${code}`, params)),
    leftOut.length > 0 && t("import.leftOut", { columns: quoteAll(leftOut) }),
    fixed.length > 0 && t("import.fixed", { columns: quoteAll(fixed) }),
    lastShortYear && t("import.shortYears", { first: String(lastShortYear - 99), last: String(lastShortYear) }),
    zone && t("import.zone", { zone: zone.replaceAll("_", " ") }),
  ].filter((note) => typeof note === "string");
}

export interface ErrorView {
  readonly row: string;
  readonly column: string;
  readonly text: string;
  readonly cause: string;
}

export function errorView(t: Translate, { row, path, column, text = "", problem }: ImportError): ErrorView {
  const cause = problemText(t, problem);
  return {
    row: String(row ?? ""),
    column: [path, column].filter(Boolean).join(" › "),
    text,
    cause: problem.readings ? `${cause} ${t("import.writeOne", { readings: problem.readings.join(", ") })}` : cause,
  };
}

export function offerText(t: Translate, { kind, id, examples }: Offer): string {
  const texts = examples.map((each) => (kind === "shown-values" ? each : `“${each}”`));
  return t(`import.offer.${kind}`, { column: id, examples: texts.join(", ") });
}

/** How the download of failed rows words its extra column. */
export function describeReasons(t: Translate): Reasons {
  return {
    heading: t("import.reasons"),
    describe(error) {
      const { column, cause } = errorView(t, error);
      return column ? `${column}: ${cause}` : cause;
    },
  };
}

export function trialText(t: Translate, { errors, status }: TrialResult): string {
  if (status === "unavailable") return t("delete.unavailable");
  if (errors.length === 0) return t("import.trialPassed");
  return t(status === "cut" ? "import.trialCut" : "import.trialRefused");
}

export function skippedText(t: Translate, { skipped: count }: ErrorCounts): string | undefined {
  return count > 0 ? t("import.skippedCount", { count }) : undefined;
}
