import type { ValueErrorCode } from "../../column-types/problem.js";
import { labelsFor } from "../../web/helpers/labels.js";
import type { ImportError } from "../../transfer/import/plan.js";
import type { ImportPreview } from "../../transfer/import/preview.js";
import type { Convention } from "../../transfer/reading/readings.js";
import type { ViewContext } from "../../web/view-models/shared/context.js";
import { collectChanges, wantedFor } from "../../web/view-models/import/changes.js";
import { draftsOf, errorView, offerText } from "../../web/view-models/import/summary.js";
import { Paths } from "../../web/view-models/shared/paths.js";
import { translate as t } from "../../web/i18n/translate.js";
import type { OpenModel } from "./open-model.js";
import { chunks } from "../../util/chunks.js";
import { escapeControlCharacters } from "./terminal-text.js";

/** Prints the first `maxRecords` records, with their values as they were parsed. */
export async function printRecords(
  { site, node, actor }: OpenModel,
  { plan }: ImportPreview,
  maxRecords: number,
): Promise<void> {
  const context: ViewContext = {
    t,
    paths: new Paths(""),
    may: () => true,
    role: () => actor.role.name,
    mounted: false,
    lock: () => "",
  };
  for (const drafts of chunks(plan.drafts.slice(0, maxRecords), 1000)) {
    const labels = await labelsFor({ site, actor, context }, wantedFor(node, plan, drafts));
    const lines = collectChanges(context, node, plan, drafts, labels, true).flatMap(
      ({ key, title, lines: changes }) => [
        `${key === undefined ? "Add" : "Change"} ${t.inSentence(node.model.label)}${title && ` ${quoted(title)}`}${key === undefined ? "" : ` (#${key})`}`,
        ...changes.map(
          ({ label, from, to }) => `  ${label}: ${from === undefined ? "" : `${quoted(from)} → `}${quoted(to)}`,
        ),
      ],
    );
    console.log(escapeControlCharacters(lines.join("\n")));
  }
  if (plan.drafts.length > maxRecords) console.log(t("difference.more", { count: plan.drafts.length - maxRecords }));
}

export function summarizePreview({ plan, unchanged, errors }: ImportPreview): string {
  const { created, updated } = draftsOf(plan);
  const counts = [
    `${t.count(created.length)} to add`,
    `${t.count(updated.length)} to change`,
    `${t.count(unchanged.length)} unchanged`,
  ];
  return `${counts.join(", ")}, ${t.count(errors.length)} ${errors.length === 1 ? "error" : "errors"}.`;
}

export function errorLines(errors: readonly ImportError[], start = "Error"): string[] {
  return errors.map((error) => {
    const { row, column, text, cause } = errorView(t, error);
    const place = [row && `row ${row}`, column && `column ${quoted(column)}`, text && `value ${quoted(text)}`]
      .filter(Boolean)
      .join(", ");
    const hint = flagHints[error.problem.code] ?? "";
    return escapeControlCharacters(`${start}${place && ` in ${place}`}: ${cause}${hint}`);
  });
}

/** Lists the unanswered questions about ambiguous columns, each with the flags that would answer it. */
export function questionLines({ questions }: ImportPreview): string[] {
  return questions
    .filter(({ chosen }) => !chosen)
    .map(({ id, example, readings }) => {
      const ways = (Object.entries(readings) as [Convention, string][]).map(
        ([way, plain]) =>
          `\n  ${plain}, ${t(`import.${way}`)}: add --${way === "point" || way === "comma" ? "decimal" : "dates"} ${way}`,
      );
      return escapeControlCharacters(`Ambiguous: ${t("import.question", { column: id, example })}${ways.join("")}`);
    });
}

function quoted(text: string): string {
  return JSON.stringify(text);
}

/** Lists the offers that are not accepted, each with the flag that would accept it. */
export function offerLines({ offers = [] }: ImportPreview): string[] {
  return offers
    .filter(({ isAccepted }) => !isAccepted)
    .map((offer) =>
      escapeControlCharacters(`Possible with --accept ${quoted(`${offer.id}=${offer.kind}`)}: ${offerText(t, offer)}`),
    );
}

const flagHints: Partial<Record<ValueErrorCode, string>> = {
  noMatchingColumn: " Use --column HEADING=FIELD.",
  doubledColumn: " Use --column HEADING=FIELD.",
  totalRow: " Add --totals skip, or --totals keep.",
  headingRow: " Add --totals skip, or --totals keep.",
};
