import type { Row } from "../../database/client/client.js";
import { toPlain } from "../../database/query/convert.js";
import { type BoundForm, bindForm } from "../forms/bind.js";
import { reservedControls } from "../forms/control-names.js";
import type { Envelope } from "../forms/signer.js";
import { blankSnapshot } from "../../merge/snapshot.js";
import type { RequestContext } from "../http/request-context.js";
import { HttpError } from "../http/http-error.js";
import { type BulkAction, buildActionForm } from "../../schema/bulk-actions.js";
import { parseInput } from "../../schema/inputs.js";
import type { AggregateNode } from "../../schema/model.js";
import { keyOf } from "../../schema/row-key.js";
import { assertWithin, limits } from "../../options/limits.js";
import { allowedBulkActions } from "../view-models/bulk/actions.js";
import { parseListQuery } from "./list-query.js";
import { requireAllowedNode, requireOwnEnvelope } from "./records.js";
import type { ValidationIssue } from "../../save/validation/issue.js";
import { ForbiddenError } from "../../access/actor.js";
import { Bulk, type BulkSettings } from "../../bulk/bulk.js";
import { isFromBrowser } from "../http/browser.js";

/** One request of a bulk change: the first comes from a list or a record, and later ones from the bulk page. */
export interface BulkRequest {
  readonly node: AggregateNode;
  readonly bulkAction: BulkAction;
  readonly keys: readonly string[];
  /** True when the change was started from a record's page, which the user returns to afterwards. */
  readonly fromRecord: boolean;
  /**
   * Absent in the first step. Its base has a text for each record's key, and a digest of the form that was previewed.
   */
  readonly envelope?: Envelope;
  readonly form: BoundForm;
  readonly issues: readonly ValidationIssue[];
  readonly input: Row;
}

export const bulkControls = {
  bulkAction: "_do",
  pressed: "_pressed",
  key: "_key",
  all: "_all",
  record: "_record",
  apply: "_apply",
} as const;

/** Returns undefined when no bulk action was chosen. */
export async function loadBulkRequest(ctx: RequestContext): Promise<BulkRequest | undefined> {
  const { site, context, request } = ctx;
  const node = requireAllowedNode(ctx, "view");
  const params = request.method === "POST" ? ctx.formData : ctx.query;
  const bulkActions = allowedBulkActions(context, node);
  // A button that was pressed wins over the select beside it.
  const name = params.get(bulkControls.pressed) || params.get(bulkControls.bulkAction) || undefined;
  const bulkAction = bulkActions.find((each) => each.name === name);
  if (bulkActions.length === 0 || (name !== undefined && !bulkAction)) throw new ForbiddenError("update", node.model);
  if (!bulkAction) return undefined;

  const envelope = ctx.formData.has(reservedControls.base) ? requireOwnEnvelope(ctx, ctx.formData) : undefined;
  const keys = envelope ? [...(envelope.base?.texts.keys() ?? [])] : await readSelectedKeys(ctx, node, params);
  // Bind against a blank base, so that an empty control means "empty" and not "use the default".
  const form = bindForm(
    buildActionForm(node, bulkAction),
    { formId: "", userId: "", role: "", base: blankSnapshot },
    envelope ? params : new URLSearchParams(),
    site.signer,
  );
  return { node, bulkAction, keys, fromRecord: params.has(bulkControls.record), envelope, form, ...readInput(form) };
}

export function buildBulkCommand(
  { site, schema, actor, request }: RequestContext,
  { node, bulkAction, keys, form, input }: BulkRequest,
  agreed?: BulkSettings["agreed"],
): Bulk {
  const text = bulkAction.kind === "set" ? (form.submission.mine.texts.get(bulkAction.input.name) ?? "") : "";
  const refusesCycles = isFromBrowser(request.headers);
  return new Bulk(schema, node, { bulkAction, keys, text, input, refusesCycles, agreed }, actor, site.signer.digest);
}

/** Identifies the action and the values of its form, so that a confirmation can be matched to its preview. */
export function digestForm({ site }: RequestContext, { bulkAction, form }: BulkRequest): string {
  const { node, mine } = form.submission;
  const texts = node.inputs.map(({ name }) => mine.texts.get(name) ?? "");
  return site.signer.digest(JSON.stringify([bulkAction.name, texts]));
}

export async function readSelectedKeys(
  { site, actor, query }: RequestContext,
  node: AggregateNode,
  params: URLSearchParams,
): Promise<string[]> {
  const { model } = node;
  let keys = [...new Set([...params.getAll(bulkControls.key), ...params.getAll(bulkControls.record)])];
  if (params.has(bulkControls.all)) {
    const filter = parseListQuery(node, new URLSearchParams(query.get("list") ?? ""), site.schema.timeZone);
    if (filter.problems.size > 0) throw new HttpError(400);
    const { rows } = await site.repository.page(actor, model, filter, { fields: model.key, size: limits.bulk + 1 });
    keys = rows.map((row) => keyOf(model.key, row));
  }
  assertWithin("bulk", keys.length);
  const visible = await site.repository.visibleKeys(actor, model, keys);
  return keys.filter((key) => visible.has(key));
}

function readInput({ submission: { node, mine } }: BoundForm): Pick<BulkRequest, "issues" | "input"> {
  const [issues, input]: [ValidationIssue[], Row] = [[], {}];
  for (const each of node.inputs) {
    const {
      name,
      optional,
      fields: [field],
    } = each;
    const text = mine.texts.get(name) ?? "";
    const result = parseInput(each, text);
    const value = result.kind === "values" ? (result.values[field.name] ?? null) : null;
    const isUnknownChoice = value !== null && field.type.isText && field.choices && !field.choices.has(text);
    const code = isUnknownChoice ? "notChoice" : value === null && !optional ? "required" : undefined;
    const problem = result.kind === "problem" ? result.problem : code && ({ code } as const);
    if (problem) issues.push({ problem, draft: mine, subject: name });
    input[name] = toPlain(field.type, value);
  }
  return { issues, input };
}
