// The files that a delete which cannot be undone offers first.
import { Readable } from "node:stream";
import { may, seesAllRows } from "../../access/actor.js";
import { type RowChange, groupByModel } from "../../merge/change.js";
import type { DeleteImpact } from "../../save/outcome.js";
import type { SaveCommand } from "../../save/save-command.js";
import { reservedControls } from "../forms/control-names.js";
import { HttpError } from "../http/http-error.js";
import type { RequestContext } from "../http/request-context.js";
import { sendExport, sendFile } from "./send-export.js";
import { writeJsonArray } from "../../transfer/export/json.js";

export interface Download {
  readonly label: string;
  readonly isExact: boolean;
  readonly send: () => Promise<void>;
}

/** An export of the deleted records with their owned rows, and then a file for each table that a cascade reaches. */
export async function listDownloads(
  ctx: RequestContext,
  changes: readonly RowChange[],
  { impacts, tables: counted, blocked }: DeleteImpact,
): Promise<Download[]> {
  const { site, actor, schema, context } = ctx;
  const { repository } = site;
  if (blocked) return [];
  const deleted = groupByModel(changes.filter(({ kind, parent }) => kind === "delete" && parent?.kind !== "delete"));
  const own = [...deleted].map(([{ name, key, pluralLabel }, rows]): Download => {
    const relatedKeys = rows.map(({ before }) => before);
    const filter = { related: { via: [], fields: key, values: relatedKeys[0]! } };
    const source = { repository, actor, node: schema.aggregates.get(name)!, filter, relatedKeys };
    return { label: pluralLabel, isExact: true, send: () => sendExport(ctx, source, { format: "json" }) };
  });
  // A delete is blocked if a cascade reaches a row outside the user's scope. Links and purged rows are not checked.
  const isChecked = (name: string): boolean =>
    impacts.some(({ model, effect, owned }) => model.name === name && effect !== "unlink" && !owned);
  const tables = (await repository.listReachedTables(changes)).filter(({ name, model, isExact }) =>
    model
      ? seesAllRows(actor, model) ||
        (isExact && may(actor, "view", model) && isChecked(model.name) && !model.softDelete)
      : counted.some(({ table }) => table === name),
  );
  return [
    ...own,
    ...tables.map(({ name, model, effect, isExact, read }): Download => {
      const title = model && !own.some(({ label }) => label === model.pluralLabel) ? model.pluralLabel : name;
      const label = effect === "clear" ? context.t("delete.clearedRows", { name: title }) : title;
      const send = (): Promise<void> =>
        sendFile(ctx, label, "json", Readable.from(writeJsonArray(read(actor), JSON.stringify), { objectMode: false }));
      return { label, isExact, send };
    }),
  ];
}

/** Answers the button that downloads one kind of the rows which a command would delete. */
export async function sendDeletedRows(ctx: RequestContext, command: SaveCommand): Promise<void> {
  const { changes, impact } = await ctx.site.saver.preview(command, ctx.actor);
  const download = (await listDownloads(ctx, changes, impact))[Number(ctx.formData.get(reservedControls.download))];
  if (!download) throw new HttpError(400);
  await download.send();
}
