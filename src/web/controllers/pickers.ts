import type { RequestContext } from "../http/request-context.js";
import { HttpError } from "../http/http-error.js";
import { pickersOf, type Picker } from "../../schema/pickers.js";
import { valuesOfKeys } from "../../schema/row-key.js";
import { choiceOf, toOptions } from "../view-models/shared/labels.js";
import { search } from "../helpers/picker-data.js";
import { parseSearch } from "../helpers/query.js";
import { requireAllowedNode } from "../helpers/records.js";
import { fixedFilterOf } from "../../save/records/row-functions.js";
import { offeredParameter } from "../view-models/form/picker-controls.js";

/** Returns the matches for a picker's search box, as JSON for the client script. */
export async function choices(ctx: RequestContext): Promise<void> {
  const picker = requirePicker(ctx);
  const filter = ctx.query.has(offeredParameter) ? fixedFilterOf(picker) : undefined;
  ctx.response.json(toOptions(await search(ctx, picker, parseSearch(ctx.query) ?? "", filter)));
}

/**
 * The page shown after saving a form that was opened from a picker. The client script passes the new record to that
 * picker.
 */
export async function picked(ctx: RequestContext): Promise<void> {
  const { site, actor, context } = ctx;
  const picker = requirePicker(ctx);
  const { target, by } = picker;
  const keys = valuesOfKeys(target.key, [ctx.param("key") ?? ""]);
  const [row] = await site.repository.find(actor, target, target.key, keys, [...target.title, ...by]);
  if (!row) throw new HttpError(404);
  const { value, label } = choiceOf(context.t, picker, row);
  const page = { title: context.t("picked.title", { record: label }), bare: true, value, label };
  ctx.render("picked", page);
}

function requirePicker(ctx: RequestContext): Picker {
  const picker = pickersOf(requireAllowedNode(ctx, "view")).find(
    ({ relation }) => relation.name === ctx.param("relation"),
  );
  if (!picker) throw new HttpError(404);
  return picker;
}
