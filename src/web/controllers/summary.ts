import { decimalMarkOf } from "../../column-types/local-numbers.js";
import type { AggregateNode } from "../../schema/model.js";
import { writeSheet } from "../../transfer/export/export.js";
import type { ExportCell } from "../../transfer/export/table.js";
import { requireAllowedNode } from "../helpers/records.js";
import { sendFile } from "../helpers/send-export.js";
import { loadSummary } from "../helpers/summary-data.js";
import { parseSummaryQuery } from "../helpers/summary-query.js";
import { HttpError } from "../http/http-error.js";
import type { RequestContext } from "../http/request-context.js";
import { summaryPage } from "../view-models/summary/summary-page.js";
import {
  type SummaryData,
  buildSummaryRows,
  describeMeasure,
  describeSummary,
} from "../view-models/summary/summary-rows.js";
import type { SummaryQuery } from "../view-models/summary/summary.js";

const maxGroups = { page: 200, file: 50_000 };

/** Shows a summary or, with `format`, sends its table as a file. */
export async function summary(ctx: RequestContext): Promise<void> {
  const node = requireAllowedNode(ctx, "view");
  const query = parseSummaryQuery(node, ctx.query, ctx.site.schema.timeZone);
  if (ctx.query.has("tidy")) return ctx.redirect(ctx.context.paths.summary(node.model, query.params));
  const format = ctx.query.get("format");
  if (format !== null && format !== "csv" && format !== "xlsx") throw new HttpError(400);

  const data = await loadSummary(ctx, node, query, format ? maxGroups.file : maxGroups.page);
  if (format && data.summary) return sendTable(ctx, node, query, { ...data, summary: data.summary }, format);
  const status = query.list.problems.size > 0 ? 400 : data.summary ? 200 : 503;
  ctx.render("summary", summaryPage(ctx.context, node, query, data), status);
}

function sendTable(
  ctx: RequestContext,
  node: AggregateNode,
  query: SummaryQuery,
  data: SummaryData,
  format: "csv" | "xlsx",
): Promise<void> {
  const { t } = ctx.context;
  const { by, measure } = query;
  const mark = decimalMarkOf(ctx.site.schema.appearance.locale ?? "en");
  const { rows, total } = buildSummaryRows(ctx.context, node, query, data);
  const toNumber = (text: string): ExportCell =>
    /\d/.test(text) ? { kind: "number", text: text.replace(".", mark) } : { kind: "text", text };
  const cells = (by ? rows : [total]).map(({ key, text, count, value }): ExportCell[] => [
    key?.kind === "span" && data.summary.per !== "year" ? { kind: "date", text: key.start } : { kind: "text", text },
    toNumber(String(count)),
    ...(measure ? [toNumber(value)] : []),
  ]);
  const headings = [
    by?.label ?? node.model.pluralLabel,
    t("summary.records"),
    ...(measure ? [describeMeasure(t, node, measure)] : []),
  ];
  const file = writeSheet(node, { headings, batches: [cells] }, { format, mark });
  return sendFile(ctx, describeSummary(t, node, query), format, file);
}
