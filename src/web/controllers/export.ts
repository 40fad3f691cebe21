import type { RequestContext } from "../http/request-context.js";
import { HttpError } from "../http/http-error.js";
import type { Computed, Model } from "../../schema/model.js";
import { type ExportSettings, writeSheet } from "../../transfer/export/export.js";
import { fileFieldsOf } from "../../transfer/export/column-files.js";
import type { ExportSource } from "../../transfer/export/source.js";
import {
  allColumnsOf,
  computedColumn,
  type ExportCell,
  listedColumnsOf,
  partColumnsOf,
  type TableColumn,
} from "../../transfer/export/table.js";
import { type DecimalMark, decimalMarkOf } from "../../column-types/local-numbers.js";
import { listCollections } from "../../schema/ownership.js";
import { buildTemplate } from "../../transfer/export/template.js";
import { computedCell } from "../view-models/shared/computed.js";
import { compute } from "../helpers/computed.js";
import { parseListQuery } from "../helpers/list-query.js";
import { requireAllowedNode } from "../helpers/records.js";
import type { ListQuery } from "../view-models/list/list-query.js";
import { sendExport, sendFile } from "../helpers/send-export.js";

/** Sends all the rows of the list that `?list=` describes, as a file. */
export async function exportList(ctx: RequestContext): Promise<void> {
  const { site, actor } = ctx;
  const node = requireAllowedNode(ctx, "view");
  const list = parseListQuery(node, new URLSearchParams(ctx.query.get("list") ?? ""), site.schema.timeZone);
  if (list.problems.size > 0 || list.deleted) throw new HttpError(400);
  const source = { repository: site.repository, actor, node, filter: list, sort: list.sort };
  const settings = parseExportSettings(ctx, source, list);
  if (!ctx.query.has("template")) return sendExport(ctx, source, settings);
  if (!("mark" in settings)) throw new HttpError(400);
  const template = writeSheet(node, buildTemplate(node, settings.owned?.child), settings);
  await sendFile(ctx, `${node.model.pluralLabel} ${ctx.context.t("import.templateName")}`, settings.format, template);
}

function parseExportSettings(ctx: RequestContext, source: ExportSource, list: ListQuery): ExportSettings {
  const { query, site } = ctx;
  const { node } = source;
  const format = query.get("format") ?? "csv";
  const field = fileFieldsOf(node).find(({ name }) => name === query.get("field"));
  if (format === "json") return { format };
  if (format === "zip" && field) return { format, field };
  if (format !== "csv" && format !== "xlsx") throw new HttpError(400);
  const mark = decimalMarkOf(site.schema.appearance.locale ?? "en");
  const listed = list.columns.map((column) =>
    "value" in column ? buildComputedColumn(ctx, node.model, column, mark) : column.name,
  );
  const isAll = query.get("columns") === "all";
  const child = listCollections(node).find(({ relation }) => relation.name === query.get("rows"));
  if (!child && query.has("rows")) throw new HttpError(400);
  return {
    format,
    mark,
    columns: isAll ? allColumnsOf(node) : listedColumnsOf(source, listed),
    owned: child && { child, columns: partColumnsOf(source, child, !isAll) },
  };
}

function buildComputedColumn(ctx: RequestContext, model: Model, column: Computed, mark: DecimalMark): TableColumn {
  // Export numbers and dates in the format of form inputs, not in the locale's display format.
  const identity = (text: string): string => text;
  const t = Object.assign(
    (...given: Parameters<RequestContext["context"]["t"]>) => ctx.context.t(...given),
    ctx.context.t,
    { number: identity, moment: identity },
  );
  return computedColumn(model, column.label, async (keys) => {
    const values = await compute(ctx, model, [column], keys);
    return keys.map((key): ExportCell => {
      const { style, text } = computedCell({ ...ctx.context, t }, values, column, key);
      if (style === "number" && !/^0\d/.test(text)) return { kind: "number", text: text.replace(".", mark) };
      return { kind: style === "date" ? "datetime" : "text", text };
    });
  });
}
